import type { RequestListener } from 'node:http'
import type { AddressInfo } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import type { FastifyInstance, FastifyPluginAsync, FastifyReply, FastifyRequest } from 'fastify'
import { Lifecycle, type Logger, PreDestroy } from 'vernal'
import { addOuterPath } from '../http/outer-path.js'
import { callHook } from '../metadata/synchronous-hook.js'
import { Connections } from './connections.js'
import { pluginFor } from './embedding.js'
import { FastifyLogging } from './fastify-logging.js'
import { listenErrors } from './listen-failure-analyzer.js'
import type { ServerOptions } from './server-options.js'
import type { ServerSetup } from './server-setup.js'
import type { WebServerFactory, WebServerFactoryCustomizer, WebServerSettings } from './web-server-factory.js'

/** What answers requests on the server. It is asked for once all beans exist. */
export interface Mountable {
  mount(fastify: FastifyInstance): Promise<void>
  /** For a request that Fastify refuses before it is routed. */
  refuse(error: unknown, request: FastifyRequest, reply: FastifyReply): void
}

interface Parts {
  readonly factory: WebServerFactory
  readonly customizers: readonly WebServerFactoryCustomizer[]
  readonly setup: ServerSetup
  readonly logger: Logger
  content(): Mountable | undefined
}

/** The running Fastify server. */
export class WebServer extends Lifecycle {
  /** Use `fastify.inject()` to send a request without a port, as a test under `createApplication()` does. */
  readonly fastify: FastifyInstance
  /** Where the server can be reached, once it listens. */
  declare url: string | undefined
  readonly #settings: WebServerSettings
  readonly #properties: ServerOptions
  readonly #content: () => Mountable | undefined
  readonly #connections: Connections
  readonly #isSecure: boolean

  /** @internal */
  constructor({ factory, customizers, setup, logger, content }: Parts) {
    super()
    const { properties } = setup
    const logging = new FastifyLogging(logger)
    const frameworkErrors = (error: Error, request: FastifyRequest, reply: FastifyReply): void => {
      const mounted = content()
      if (mounted) mounted.refuse(error, request, reply)
      else reply.send(error)
    }
    const options = { ...setup.options(), logController: logging.controller, frameworkErrors }
    this.#settings = { port: properties.port, address: properties.address, options }
    for (const customizer of customizers) callHook(customizer, 'customize', this.#settings)
    this.#properties = properties
    this.#content = content
    this.fastify = factory.create(options)
    this.#isSecure = 'setSecureContext' in this.fastify.server
    this.#connections = new Connections(this.fastify.server, this.#isSecure, properties.connectionTimeout.millis)
    logging.attachTo(this.fastify)
    setup.applyTo(this.fastify, options)
  }

  /** Answers a request that another server has received: `createServer(handler)`, or Express's `use(path, handler)`. */
  readonly handler: RequestListener = (request, response) => {
    if ('baseUrl' in request) addOuterPath(request, String(request.baseUrl))
    this.fastify.routing(request, response)
  }

  /** Answers the requests that another Fastify server has no route for: `host.register(plugin, { prefix })`. */
  readonly plugin: FastifyPluginAsync = pluginFor(this.handler)

  /** The port in use, once the server listens. It differs from `server.port` when that is 0. */
  get port(): number | undefined {
    return (this.fastify.server.address() as AddressInfo | null)?.port
  }

  async start({ openPorts }: { readonly openPorts: boolean }): Promise<void> {
    try {
      await this.#content()?.mount(this.fastify)
      this.fastify.addHook('preClose', async () => {
        if (this.#properties.shutdown === 'graceful') await this.#connections.drain()
        else this.#connections.destroy()
      })
      await this.fastify.ready()
      if (openPorts) await this.#listen()
    } catch (error) {
      // Plugins may have opened something, and a bean that did not start is not stopped.
      await this.fastify.close().catch(() => undefined)
      throw error
    }
  }

  async stop(): Promise<void> {
    if (this.url) await sleep(this.#properties.shutdownDelay.millis)
    await this.fastify.close()
  }

  /** @internal For the requests that shutdown has stopped waiting for. */
  @PreDestroy()
  dropConnections(): void {
    this.#connections.destroy()
  }

  async #listen(): Promise<void> {
    const { port, address } = this.#settings
    // For `localhost`, Fastify would open a second server, which has none of our limits.
    const first = address === 'localhost' ? '127.0.0.1' : address || '::'
    await this.fastify
      .listen({ port, host: first })
      .catch((error: NodeJS.ErrnoException) => {
        const lacksIpv6 = !address && ['EAFNOSUPPORT', 'EADDRNOTAVAIL', 'EPROTONOSUPPORT'].includes(error.code ?? '')
        if (!lacksIpv6) throw error
        return this.fastify.listen({ port, host: '0.0.0.0' })
      })
      .catch((error: Error) => {
        listenErrors.set(error, this.#settings)
        throw error
      })
    const host =
      !address || ['::', '0.0.0.0'].includes(address) ? 'localhost' : address.includes(':') ? `[${address}]` : address
    this.url = `${this.#isSecure ? 'https' : 'http'}://${host}:${this.port}`
  }
}
