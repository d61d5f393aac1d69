import {
  ApplicationStartedEvent,
  Aspect,
  type BeanMethod,
  Environment,
  EventListener,
  GracefulShutdown,
  InjectAll,
  Lifecycle,
  type Logger,
  LoggerFactory,
  OnDecorated,
  Order,
} from 'vernal'
import { TaskLocks } from '../locks/task-locks.js'
import { reasonOf } from '../support/errors.js'
import { OptionReader } from '../support/options.js'
import { Transactions } from '../support/transactions.js'
import { readSchedule } from './schedule.js'
import { Scheduled, type ScheduledOptions } from './scheduled.js'
import { ScheduledRunInterceptor } from './scheduled-run-interceptor.js'
import { Task, TaskObserver } from './task.js'
import { TaskSchedulingProperties } from './task-scheduling-properties.js'
import { Trigger } from './trigger.js'

/** The test starter sets it. A test's locks stay in its process, where they affect no other test. */
const HELD_BY_TEST = 'vernal.test.hold-schedule'

export interface Entry {
  readonly task: Task
  readonly trigger: Trigger
}

/** Puts `@Scheduled()` into effect. The test starter finds it by its name. */
@Aspect('vernal.tasks.scheduler')
@Order(0)
export class Scheduler extends Lifecycle {
  /** One for each decorator. */
  readonly entries: Entry[] = []
  readonly #reader: OptionReader
  readonly #logger: Logger
  readonly #isInTest: boolean
  #isRunning = false
  #isOneOff = false

  constructor(
    private readonly properties: TaskSchedulingProperties,
    private readonly locks: TaskLocks,
    private readonly transactions: Transactions,
    private readonly shutdown: GracefulShutdown,
    @InjectAll(TaskObserver) private readonly observers: TaskObserver[],
    @InjectAll(ScheduledRunInterceptor) private readonly interceptors: ScheduledRunInterceptor[],
    environment: Environment,
    loggers: LoggerFactory,
  ) {
    super()
    this.#reader = new OptionReader(environment)
    this.#logger = loggers.getLogger('vernal.tasks')
    this.#isInTest = environment.get(HELD_BY_TEST, Boolean) ?? false
  }

  get tasks(): Task[] {
    return [...new Set(this.entries.map(({ task }) => task))]
  }

  @OnDecorated(Scheduled)
  add(method: BeanMethod<ScheduledOptions>): void {
    const schedule = readSchedule(method.options, this.#reader)
    const task = this.#taskOf(method)
    const entry = { task, trigger: new Trigger(schedule, (claim) => task.fire(claim), this.shutdown.signal) }
    this.entries.push(entry)
    if (this.#isRunning) this.#follow(entry)
  }

  async start({ isOneOff = false }: { readonly isOneOff?: boolean }): Promise<void> {
    this.#isOneOff = isOneOff
    if (!this.properties.enabled || isOneOff) return
    for (const { task, trigger } of this.entries) if (trigger.schedule.kind !== 'disabled') await task.openLock()
  }

  /** The schedules have ended with the shutdown's signal, and the runs have been waited for. */
  stop(): void {}

  /** Not before the server listens, so that an instance which cannot start runs nothing. */
  @EventListener(ApplicationStartedEvent)
  onStarted(): void {
    if (this.#isInTest || this.#isOneOff) return
    if (this.properties.enabled) this.release()
    else if (this.entries.length > 0)
      this.#logger.info('No scheduled task runs on this instance, because vernal.task.scheduling.enabled is false.')
  }

  release(): void {
    if (this.#isRunning) return
    this.#isRunning = true
    for (const entry of this.entries) this.#follow(entry)
  }

  #follow({ task, trigger }: Entry): void {
    this.transactions
      .outside(() => trigger.follow(task.lockName !== undefined))
      .catch((err) => this.#logger.error({ err }, `The schedule of ${task.method.label} has ended: ${reasonOf(err)}`))
  }

  #taskOf(method: BeanMethod<ScheduledOptions>): Task {
    const lockName = this.#lockNameOf(method)
    const known = this.tasks.find(
      (task) => task.method.beanName === method.beanName && task.method.name === method.name,
    )
    if (known && known.lockName !== lockName) throw new Error('all schedules of one method must have the same lock.')
    if (known) return known
    const rival = lockName && this.tasks.find((task) => task.lockName === lockName)
    if (rival) throw new Error(`${rival.method.label} has the lock "${lockName}" too, and would take its runs away.`)
    const { observers, interceptors, shutdown } = this
    const findLock = async (name: string): ReturnType<TaskLocks['lockFor']> =>
      this.#isInTest ? undefined : this.locks.lockFor(name)
    return new Task({
      method,
      takesRun: takesRun(method),
      lockName,
      findLock,
      observers,
      interceptors,
      shutdown,
      logger: this.#logger,
    })
  }

  #lockNameOf({ beanName, name, options: { lock = false } }: BeanMethod<ScheduledOptions>): string | undefined {
    if (typeof lock === 'boolean') return lock ? `${beanName}.${name}` : undefined
    const text = this.#reader.text('lock', lock)
    // A placeholder that gives "false" must not become a lock of that name.
    if (/^[\w.-]+$/.test(text) && !/^(true|false)$/i.test(text)) return text
    throw new Error(
      `${JSON.stringify(text)} cannot name a lock. Write true, or a name of letters, digits, dots and dashes.`,
    )
  }
}

/** A parameter with a default value keeps that. */
function takesRun({ class: type, name }: BeanMethod): boolean {
  const count: number = Reflect.get(type.prototype as object, name)?.length ?? 1
  const [declared = Object]: unknown[] = Reflect.getMetadata('design:paramtypes', type.prototype as object, name) ?? []
  if (count > 1 || (count === 1 && declared !== Object))
    throw new Error('the only parameter that a scheduled method can have is a ScheduledRun.')
  return count === 1
}
