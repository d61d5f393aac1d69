import { type Class, Component, didYouMean } from 'vernal'
import { Transactions } from '../support/transactions.js'
import { Scheduler } from './scheduler.js'
import type { Task } from './task.js'

/** Runs `@Scheduled` methods on demand, as a test or an administrator does. */
@Component('vernal.tasks.scheduledTasks')
export class ScheduledTasks {
  readonly #scheduler: Scheduler
  readonly #transactions: Transactions

  /** @internal */
  constructor(scheduler: Scheduler, transactions: Transactions) {
    this.#scheduler = scheduler
    this.#transactions = transactions
  }

  /** The name of each task, such as `Reports.send`. Where two beans have one class name, it begins with the bean's. */
  get names(): string[] {
    return this.#scheduler.tasks.map((task) => this.#nameOf(task))
  }

  /**
   * Runs a task now, after any run of it that is under way, and gives its result or its error.
   * It rejects if another instance holds the task's lock.
   */
  run(name: string): Promise<unknown>
  run<Bean>(type: Class<Bean>, method: keyof Bean & string): Promise<unknown>
  async run(sought: string | Class, methodName?: string): Promise<unknown> {
    const name = typeof sought === 'string' ? sought : `${sought.name}.${methodName}`
    const [task, another] = this.#scheduler.tasks.filter(({ method }) =>
      typeof sought === 'string'
        ? [method.label, `${method.beanName}.${method.name}`].includes(sought)
        : method.name === methodName && (method.class === sought || method.class.prototype instanceof sought),
    )
    if (task && !another) return this.#transactions.outside(() => task.runNow())
    const { names } = this
    const all = ` The tasks are: ${names.join(', ') || 'none'}.`
    if (task) throw new Error(`Several beans have the task ${name}.${all}`)
    throw new Error(`There is no scheduled task ${name}.${didYouMean(name, names) || all}`)
  }

  #nameOf({ method }: Task): string {
    const isShared = this.#scheduler.tasks.some(
      (other) => other.method !== method && other.method.label === method.label,
    )
    return isShared ? `${method.beanName}.${method.name}` : method.label
  }
}
