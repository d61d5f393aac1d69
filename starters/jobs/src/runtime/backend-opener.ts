import { type Environment, type Logger, StartupError } from 'vernal'
import { declaredTypeNames } from '../api/job-type.js'
import type { Backend } from '../backends/backend.js'
import { InProcessBackend } from '../backends/in-process-backend.js'
import type { QueueServer } from '../backends/queue-server.js'
import { reasonOf } from '../backends/server-calls.js'
import type { JobsProperties } from './jobs-properties.js'

const KEY = 'vernal.jobs.backend'
const HOW_TO_GET = {
  redis: 'Run npx vernal add redis',
  postgresql: 'Run npx vernal add sql, and set vernal.datasource.url to a postgres:// URL',
}

/** Decides where the jobs are kept, opens that, and says so. */
export class BackendOpener {
  readonly #servers: readonly QueueServer[]
  readonly #properties: JobsProperties
  readonly #environment: Environment
  readonly #logger: Logger

  constructor(servers: readonly QueueServer[], properties: JobsProperties, environment: Environment, logger: Logger) {
    this.#servers = servers
    this.#properties = properties
    this.#environment = environment
    this.#logger = logger
  }

  async open(): Promise<Backend> {
    const { namespace, initializeSchema } = this.#properties
    const available = this.#servers.filter(({ isAvailable }) => isAvailable)
    const { server, reason } = await this.#choose(available)
    if (!server) return this.#inProcess(reason)
    const place = `${server.label}, in ${server.placeOf(namespace)}`
    const backend = await this.#connect(server, initializeSchema === 'always').catch((error) => {
      throw new StartupError({
        code: 'JOB_QUEUE_UNUSABLE',
        problem: `Jobs cannot be kept in ${place}: ${this.#environment.maskSecrets(reasonOf(error))}.`,
        fix: server.isSetUp
          ? 'Start once with vernal.jobs.initialize-schema=always as a user who may create the schema, and let this user use it.'
          : 'Check that the server runs, and that this user may use those keys and scripts.',
      })
    })
    this.#logger.info(`Jobs are kept in ${place}, since ${reason}.`)
    for (const other of available.filter((each) => each !== server)) {
      await this.#warnOfStranded(other).catch((error) =>
        this.#logger.debug(`${other.label} could not be searched for jobs: ${reasonOf(error)}`),
      )
    }
    return backend
  }

  async #choose(available: readonly QueueServer[]): Promise<{ server: QueueServer | undefined; reason: string }> {
    const { backend, namespace } = this.#properties
    const named = (name: string): QueueServer | undefined => available.find((server) => server.name === name)
    if (backend !== 'auto') {
      const server = named(backend)
      if (server || backend === 'in-process') return { server, reason: `${KEY} is ${backend}` }
      throw this.#mistake(
        KEY,
        `${KEY} is ${backend}, and the application has no such server.`,
        `${HOW_TO_GET[backend]}.`,
      )
    }
    const [redis, postgres] = [named('redis'), named('postgresql')]
    if (!redis || !postgres) {
      const server = redis ?? postgres
      return { server, reason: `the application has ${server ? 'no other server for them' : 'no Redis or PostgreSQL'}` }
    }
    // So adding either starter to an application that has the other moves nothing.
    return (await postgres.isSetUp?.(namespace))
      ? { server: postgres, reason: `they have been there before. To move them to Redis, set ${KEY}` }
      : { server: redis, reason: `Redis goes before PostgreSQL unless ${KEY} says otherwise` }
  }

  #inProcess(reason: string): Backend {
    if (!this.#properties.worker.enabled)
      throw this.#mistake(
        'vernal.jobs.worker.enabled',
        `No job would ever run: this instance has no worker, and jobs stay in its process, since ${reason}.`,
        'Keep the jobs in Redis or PostgreSQL, or take vernal.jobs.worker.enabled out.',
      )
    this.#logger.warn(`Jobs run in process and are not durable, since ${reason}. They are lost when the process ends.`)
    return new InProcessBackend(this.#logger)
  }

  async #connect(server: QueueServer, mayCreateSchema: boolean): Promise<Backend> {
    const { namespace, timeout, keepCompleted, worker } = this.#properties
    const { BullBackend } = await import('../backends/bull-backend.js')
    const timeoutMillis = Math.ceil(timeout.millis)
    const connection = await server.connect({ namespace, timeoutMillis, mayCreateSchema })
    const stallMillis = Math.ceil(worker.stallTimeout.millis)
    const settings = { timeoutMillis, stallMillis, maxStalls: worker.maxStalls, keepCompleted }
    return new BullBackend(server, connection, settings, this.#logger)
  }

  async #warnOfStranded(server: QueueServer): Promise<void> {
    if ((await server.isSetUp?.(this.#properties.namespace)) === false) return
    const backend = await this.#connect(server, false)
    const counting = Promise.all(declaredTypeNames().map((type) => backend.counts(type)))
    const counts = await counting.finally(() => backend.close())
    const left = counts.reduce((sum, { waiting, delayed, active }) => sum + waiting + delayed + active, 0)
    if (left === 0) return
    this.#logger.warn(
      `${server.label} still has jobs, which this instance will not run: ${left}. Keep a worker with ${KEY}=${server.name} until they are done.`,
    )
  }

  #mistake(key: string, problem: string, fix: string): StartupError {
    const place = this.#environment.origins(key)[0]?.origin
    return new StartupError({ code: 'INVALID_CONFIGURATION', problem, place, fix })
  }
}
