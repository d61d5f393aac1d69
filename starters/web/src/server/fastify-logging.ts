import type { FastifyBaseLogger, FastifyInstance, FastifyReply, FastifyRequest, LogController } from 'fastify'
import type { Logger } from 'vernal'
import { rawPathOf } from '../http/request-path.js'
import { loadFastify } from './web-server-factory.js'

const METHODS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'child'] as const

/**
 * Lets `fastify.log` and `request.log` write to the application's log. Passing Fastify a logger would do that too,
 * but cost each request a child logger and two listeners.
 */
export class FastifyLogging {
  readonly controller: LogController
  readonly #logger: FastifyBaseLogger
  #taken: FastifyBaseLogger | undefined

  constructor(logger: Logger) {
    // Plugins log whole requests and replies, whose headers hold credentials.
    const serializers = {
      req: ({ method, url }: FastifyRequest): object => ({ method, path: rawPathOf(url ?? '/') }),
      res: ({ statusCode }: FastifyReply): object => ({ statusCode }),
    }
    this.#logger = (logger as unknown as FastifyBaseLogger).child({}, { serializers })
    const controller = new (loadFastify().LogController)({ disableRequestLogging: ({ log }) => log === this.#taken })
    // The start-up line has the address already.
    this.controller = Object.assign(controller, { serverListening(): void {} })
  }

  /** Leaves a logger alone that a `WebServerFactory` has configured. */
  attachTo(fastify: FastifyInstance): void {
    if (fastify.log.level) return
    // Each instance has a do-nothing logger of its own, which it hands to requests as it is.
    this.#taken = fastify.log
    const logger = this.#logger
    // Looked up at each call, since pino swaps its methods when the level changes.
    for (const method of METHODS)
      Object.assign(fastify.log, { [method]: (...args: unknown[]) => Reflect.apply(logger[method], logger, args) })
  }
}
