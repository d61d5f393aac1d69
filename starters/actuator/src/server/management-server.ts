import { once } from 'node:events'
import { createServer, type IncomingMessage, type Server, type ServerResponse, STATUS_CODES } from 'node:http'
import type { AddressInfo } from 'node:net'
import { WebMvcAutoConfiguration, type WebServer } from '@vernal/starter-web'
import {
  type Application,
  ApplicationStartedEvent,
  type Environment,
  EventListener,
  Lifecycle,
  type Logger,
} from 'vernal'
import { normalPath } from '../base-paths.js'
import { handOver } from '../port/management-port.js'
import { ManagementServerProperties } from '../port/management-server-properties.js'
import { explainListenError } from './listen-failure.js'

const TIMEOUTS = { headersTimeout: 10_000, requestTimeout: 30_000, connectionsCheckingInterval: 5000 }
const CLOSING_GRACE_MILLIS = 1000

/** The server on `management.server.port`. It starts before the application's own, and stops after it. */
export class ManagementServer extends Lifecycle {
  readonly #server: Server = createServer(TIMEOUTS, (request, response) => this.#handle(request, response))
  readonly #web: WebServer
  readonly #environment: Environment
  readonly #logger: Logger
  readonly #properties: ManagementServerProperties
  readonly #root: string
  readonly #applicationRoot: string
  readonly #patterns: readonly RegExp[]
  #hasRoutes = false

  /** @internal */
  constructor(web: WebServer, paths: readonly string[], application: Application, logger: Logger) {
    super()
    const { environment } = application
    this.#web = web
    this.#environment = environment
    this.#logger = logger
    this.#properties = environment.bind(ManagementServerProperties)
    this.#root = normalPath(this.#properties.basePath)
    this.#applicationRoot = rootOf(application)
    this.#patterns = paths.map((path) => patternOf(this.#root + path))
  }

  /** The port in use, once the server listens. It differs from `management.server.port` when that is 0. */
  get port(): number | undefined {
    return this.address?.port
  }

  /** @internal */
  get address(): AddressInfo | null {
    return this.#server.address() as AddressInfo | null
  }

  /** @internal What stands before the base path. */
  get root(): string {
    return this.#root
  }

  async start({ openPorts }: { readonly openPorts: boolean }): Promise<void> {
    if (!openPorts) return
    const { port = 0 } = this.#properties
    const address = this.#properties.address || this.#environment.get('server.address') || undefined
    await once(this.#server.listen(port, address), 'listening').catch((error) => {
      throw explainListenError(error, this.#environment, { port, address })
    })
    this.#server.on('error', (err) => this.#logger.error({ err }, 'The management server failed'))
    this.#logger.info(`The endpoints are on the management port ${this.port}, over plain HTTP`)
  }

  /** @internal */
  @EventListener(ApplicationStartedEvent)
  onStarted(): void {
    this.#hasRoutes = true
  }

  async stop(): Promise<void> {
    if (!this.#server.listening) return
    const deadline = setTimeout(() => this.#server.closeAllConnections(), CLOSING_GRACE_MILLIS)
    await once(this.#server.close(), 'close').finally(() => clearTimeout(deadline))
  }

  #handle(request: IncomingMessage, response: ServerResponse): void {
    const [path = ''] = (request.url ?? '').split(/[?#]/, 1)
    if (!this.#patterns.some((pattern) => pattern.test(path))) return refuse(response, 404)
    if (!this.#hasRoutes) return refuse(response, 503)
    handOver(request, this.#root, this.#applicationRoot)
    this.#web.handler(request, response)
  }
}

/** What the application's routes are below. Under `@EnableWebMvc()`, the `vernal.mvc.*` keys do not count. */
export function rootOf({ environment, beans }: Application): string {
  const pathAt = (key: string): string => normalPath(environment.get(key) ?? '')
  const isAutoConfigured = beans.some(({ type }) => type === WebMvcAutoConfiguration)
  return pathAt('server.context-path') + (isAutoConfigured ? pathAt('vernal.mvc.servlet.path') : '')
}

/** An operation's path has only plain segments, `{name}` and a final `{*rest}`. */
function patternOf(path: string): RegExp {
  const source = path
    .replaceAll('.', '\\.')
    .replace(/\/\{\*\w+\}/, '(/.*)?')
    .replace(/\{\w+\}/g, '[^/]+')
  return new RegExp(`^${source}$`)
}

function refuse(response: ServerResponse, status: number): void {
  response.writeHead(status, { 'content-type': 'application/json; charset=utf-8' })
  response.end(JSON.stringify({ status, error: STATUS_CODES[status] }))
}
