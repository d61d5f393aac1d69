import { maxHeaderSize, type RequestListener } from 'node:http'
import type { AddressInfo } from 'node:net'
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import { Lifecycle, type Logger } from 'vernal'
import { FastifyLogging } from './fastify-logging.js'
import type { ServerProperties } from './server-properties.js'
import type { WebServerFactory } from './web-server-factory.js'

/** What answers requests on the server. It is asked for once all beans exist. */
export interface Mountable {
  mount(fastify: FastifyInstance): Promise<void>
  /** For a request that Fastify refuses before it is routed. */
  refuse(error: unknown, request: FastifyRequest, reply: FastifyReply): void
}

const IDLE_SWEEP_MILLIS = 50

/** The running Fastify server. */
export class WebServer extends Lifecycle {
  /** Use `fastify.inject()` to send a request without a port, as a test under `createApplication()` does. */
  readonly fastify: FastifyInstance
  /** Where the server can be reached, once it listens. */
  declare url: string | undefined
  readonly #properties: ServerProperties
  readonly #content: () => Mountable | undefined

  constructor(
    factory: WebServerFactory,
    properties: ServerProperties,
    logger: Logger,
    content: () => Mountable | undefined,
  ) {
    super()
    this.#properties = properties
    this.#content = content
    const logging = new FastifyLogging(logger)
    this.fastify = factory.create({
      logController: logging.controller,
      return503OnClosing: false,
      // Fastify's own limit of 100 characters refuses tokens and long names. Node already bounds the whole line.
      routerOptions: { maxParamLength: maxHeaderSize },
      frameworkErrors: (error, request, reply: FastifyReply): void => {
        const mounted = content()
        if (mounted) mounted.refuse(error, request, reply)
        else reply.send(error)
      },
    })
    logging.attachTo(this.fastify)
  }

  /** Answers a request that another Node server has received: `createServer(webServer.handler)`. */
  readonly handler: RequestListener = (request, response) => this.fastify.routing(request, response)

  /** The port in use, once the server listens. It differs from `server.port` when that is 0. */
  get port(): number | undefined {
    return (this.fastify.server.address() as AddressInfo | null)?.port
  }

  async start({ openPorts }: { readonly openPorts: boolean }): Promise<void> {
    try {
      await this.#content()?.mount(this.fastify)
      await this.fastify.ready()
      if (openPorts) await this.#listen()
    } catch (error) {
      // Plugins may have opened something, and a bean that did not start is not stopped.
      await this.fastify.close().catch(() => undefined)
      throw error
    }
  }

  /** Lets requests in flight finish. Their connections would then idle until the keep-alive timeout. */
  async stop(): Promise<void> {
    const sweep = setInterval(() => this.fastify.server.closeIdleConnections?.(), IDLE_SWEEP_MILLIS).unref()
    await this.fastify.close().finally(() => clearInterval(sweep))
  }

  async #listen(): Promise<void> {
    const { port, address } = this.#properties
    await this.fastify.listen({ port, host: address || '::' }).catch((error: NodeJS.ErrnoException) => {
      const lacksIpv6 = !address && ['EAFNOSUPPORT', 'EADDRNOTAVAIL', 'EPROTONOSUPPORT'].includes(error.code ?? '')
      if (!lacksIpv6) throw error
      return this.fastify.listen({ port, host: '0.0.0.0' })
    })
    const host =
      !address || ['::', '0.0.0.0'].includes(address) ? 'localhost' : address.includes(':') ? `[${address}]` : address
    this.url = `${this.fastify.initialConfig.https ? 'https' : 'http'}://${host}:${this.port}`
  }
}
