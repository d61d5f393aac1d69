import { Application, Component, Environment, InjectAll, type Logger, LoggerFactory, StartupError } from 'vernal'
import { reasonOf } from '../support/errors.js'
import { LockSource, type LockStore } from './lock-store.js'
import { SharedLock } from './shared-lock.js'
import { TaskLockProperties } from './task-lock-properties.js'

const KEY = 'vernal.task.scheduling.lock'
/** What MySQL can index in any of its row formats. */
const LONGEST_NAME = 190

/** Chooses the store, and opens it when the first lock is asked for. */
@Component('vernal.tasks.locks')
export class TaskLocks {
  readonly #logger: Logger
  #opening: Promise<LockStore | undefined> | undefined

  constructor(
    @InjectAll(LockSource) private readonly sources: LockSource[],
    private readonly properties: TaskLockProperties,
    private readonly environment: Environment,
    private readonly application: Application,
    loggers: LoggerFactory,
  ) {
    this.#logger = loggers.getLogger('vernal.tasks')
  }

  /** Gives nothing if there is no shared store. Within a process, a task keeps its own runs apart. */
  async lockFor(task: string): Promise<SharedLock | undefined> {
    try {
      this.#opening ??= this.#open().catch((error) => {
        this.#opening = undefined
        throw error
      })
      const store = await this.#opening
      if (!store) return undefined
      const name = this.#nameOf(task)
      await store.read(name)
      return new SharedLock(store, name, this.properties.lease, this.#logger)
    } catch (cause) {
      if (cause instanceof StartupError) throw cause
      const problem = `The locks of scheduled tasks cannot be used. ${this.environment.maskSecrets(reasonOf(cause))}`
      const fix = `Check the store, and this user's rights in it. docs/starters/tasks.md has the table's definition, and ${KEY}.store chooses another store.`
      throw new StartupError({ code: 'TASK_LOCK_UNUSABLE', problem, fix }, { cause })
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await (await this.#opening?.catch(() => undefined))?.close?.()
  }

  async #open(): Promise<LockStore | undefined> {
    const source = this.#choose()
    if (!source || source.reach() === 'process') {
      const level = this.properties.store === 'memory' ? 'info' : 'warn'
      this.#logger[level](
        'Scheduled tasks are locked only within this process, so each instance runs them. To share the locks, use a database server or Redis.',
      )
      return undefined
    }
    const namespace = JSON.stringify(this.#namespace())
    const store = await source.open()
    const limit = source.reach() === 'machine' ? ' Only instances that use the same SQLite file share them.' : ''
    this.#logger.info(`Scheduled tasks are locked in ${store.description}, under the namespace ${namespace}.${limit}`)
    return store
  }

  #choose(): LockSource | undefined {
    const { store } = this.properties
    if (store === 'memory') return undefined
    const [sql, redis] = ['sql', 'redis'].map((kind) => this.sources.find((source) => source.kind === kind))
    if (store === 'auto') return sql?.reach() === 'network' ? sql : [redis, sql].find((source) => source?.reach())
    const chosen = store === 'sql' ? sql : redis
    if (chosen?.reach()) return chosen
    throw new StartupError({
      code: 'INVALID_CONFIGURATION',
      problem: `${KEY}.store is ${store}, but the application has no ${store === 'sql' ? 'DataSource' : 'Redis'} bean.`,
      place: this.environment.origins(`${KEY}.store`)[0]?.origin,
      fix: `Run "npx vernal add ${store}", or choose another store.`,
    })
  }

  #nameOf(task: string): string {
    const name = `${this.#namespace()}:${task}`
    if (name.length <= LONGEST_NAME) return name
    throw new StartupError({
      code: 'INVALID_CONFIGURATION',
      problem: `The name of the lock ${name} has more than ${LONGEST_NAME} characters.`,
      fix: `Shorten ${KEY}.namespace, or give the lock a name of its own, as in lock: 'report'.`,
    })
  }

  #namespace(): string {
    const name = this.properties.namespace || this.application.name
    if (name) return name
    throw new StartupError({
      code: 'INVALID_CONFIGURATION',
      problem: "The application has no name, so its tasks' locks could not be told from another application's.",
      fix: `Set vernal.application.name or ${KEY}.namespace.`,
    })
  }
}
