import type { Readable } from 'node:stream'
import type {
  FastifyInstance,
  FastifyReply,
  FastifyRequest,
  HTTPMethods,
  onRequestHookHandler,
  RouteOptions,
} from 'fastify'
import type { DataSize } from 'vernal'
import { ErrorHandling } from '../errors/error-handling.js'
import type { Watch } from '../filters/observers.js'
import type { Action } from '../http/action.js'
import { exchangeOf } from '../http/exchange.js'
import { readBodies, receivedBody } from '../http/request-body.js'
import { badEscape } from '../http/request-path.js'
import { whenClosed } from '../http/sending.js'
import { keepUploadsUntil } from '../messages/multipart-resolver.js'
import { invalidMapping } from '../metadata/invalid-mapping.js'
import type { NativeRoute } from '../routing/route-table.js'
import { RouteTable } from '../routing/route-table.js'
import { addCorsToPlugins, type PolicyLookUp } from './plugin-cors.js'
import { PluginRegistration, RouteRegistration } from './registrations.js'
import type { Mountable } from './web-server.js'

const OURS = Symbol('ours')
const SURROUNDED = Symbol('surrounded')

/** An assembled web layer, as far as a server has to do with it. */
export interface WebLayer {
  readonly contextPath: string
  readonly bodyLimit: DataSize
  readonly table: RouteTable
  readonly errors: ErrorHandling
  readonly plugins: readonly PluginRegistration[]
  readonly rawRoutes: readonly RouteRegistration[]
  readonly watch: Watch | undefined
  readonly eventStreams: ReadonlySet<Readable>
  /** Gives the server what its requests' contexts need. */
  fillSlots(fastify: FastifyInstance): void
  /** What answers one of Fastify's routes, or without one, every request that fits none. */
  entryFor(native?: NativeRoute): Action
  /** Nothing, if there is no CORS rule. */
  readonly corsPolicyFor: PolicyLookUp | undefined
  /** Puts filters and CORS rules around a raw route. Nothing, if there are none. */
  readonly surround: ((action: Action) => Action) | undefined
}

/** Puts the application on a Fastify instance: plugins and raw routes as they are, and handlers as native routes. */
export class Dispatcher implements Mountable {
  readonly #assemble: () => WebLayer
  #layer: WebLayer | undefined

  /** `assemble` is called once all beans exist. */
  constructor(assemble: () => WebLayer) {
    this.#assemble = assemble
  }

  get table(): RouteTable {
    if (!this.#layer) throw new Error('The routes are not known until the server has started.')
    return this.#layer.table
  }

  async mount(fastify: FastifyInstance): Promise<void> {
    const layer = this.#assemble()
    const { errors, watch, surround, plugins, corsPolicyFor } = layer
    this.#layer = layer
    refuseLooseRouting(fastify)
    layer.fillSlots(fastify)
    fastify.setErrorHandler((error, request, reply) => void errors.failInFastify(error, request, reply))
    // An event stream never ends by itself, and would keep the server from closing.
    fastify.addHook('preClose', async () => {
      for (const stream of layer.eventStreams) stream.push(null)
    })
    if (watch) {
      fastify.addHook('onRequest', (request, reply, done) => {
        watch(request, reply)
        done()
      })
    }
    const ours = corsPolicyFor && plugins.length > 0 ? addCorsToPlugins(fastify, corsPolicyFor) : undefined
    const entryFor: WebLayer['entryFor'] = ours ? (native): Action => ours(layer.entryFor(native)) : layer.entryFor
    if (surround) surroundRawRoutes(fastify, surround)
    for (const plugin of plugins) await plugin.applyTo(fastify)
    for (const { options } of layer.rawRoutes) fastify.route(options)
    // In a scope of their own, so that raw routes keep Fastify's way of reading bodies.
    await fastify.register(async (scope) => addRoutes(scope, { ...layer, entryFor }))
  }

  refuse(error: unknown, request: FastifyRequest, reply: FastifyReply): void {
    if (!this.#layer) return void reply.send(error)
    this.#layer.watch?.(request, reply)
    // The path cannot be decoded, and must not be tried again.
    exchangeOf(request, reply).segments = []
    void this.#layer.errors.failInFastify(
      Object(error).code === 'FST_ERR_BAD_URL' ? badEscape() : error,
      request,
      reply,
    )
  }
}

/** The path of the raw route that has taken a request. */
export function rawPatternOf({ routeOptions: { url, config } }: FastifyRequest): string | undefined {
  return OURS in Object(config) ? undefined : url
}

function addRoutes(scope: FastifyInstance, { table, contextPath, bodyLimit, plugins, entryFor }: WebLayer): void {
  readBodies(scope, bodyLimit)
  scope.setNotFoundHandler(answering(entryFor()))
  for (const native of table.nativeRoutes(contextPath)) {
    const { method, url, routes } = native
    if (scope.hasRoute({ method, url }) && method !== 'HEAD') {
      const problem = `${routes[0]?.handler.description} and a raw Fastify route are both mapped to ${method} ${routes[0]?.pattern.text}.`
      throw invalidMapping(problem, routes[0]?.handler.place, 'Remove one of them.')
    }
    scope.route({ method: method as HTTPMethods, url, config: { [OURS]: true }, handler: answering(entryFor(native)) })
  }
  // Plugins that compress or limit work route by route, and would miss static files and what filters answer.
  // These give the router a branch to remember on every request, so they are left out where there are none.
  const everything = plugins.length > 0 ? new Set([`${contextPath.replaceAll(':', '::')}/*`, '/*']) : []
  for (const url of everything) {
    for (const method of new Set(['HEAD', ...scope.supportedMethods])) {
      if (!scope.hasRoute({ method, url }))
        scope.route({ method, url, config: { [OURS]: true }, handler: answering(entryFor()) })
    }
  }
}

/** With these, Fastify would lead a request to a handler whose path no guard has seen. */
function refuseLooseRouting({ initialConfig }: FastifyInstance): void {
  const loose = { caseSensitive: false, useSemicolonDelimiter: true, ignoreDuplicateSlashes: true }
  for (const [name, value] of Object.entries(loose)) {
    if (![initialConfig, initialConfig.routerOptions].some((options) => Object(options)[name] === value)) continue
    const problem = `Fastify's option ${name} is ${value}, which would let requests pass filters, interceptors and access rules.`
    throw invalidMapping(
      problem,
      undefined,
      'Remove it. To accept other spellings of a path, use the option rewriteUrl.',
    )
  }
}

/** Actions send their own replies, so Fastify is given nothing to send or to wait for. */
function answering(action: Action): (request: FastifyRequest, reply: FastifyReply) => void {
  return (request, reply) => {
    const pending = action(request, reply)
    if (pending && receivedBody(request)?.multipart) keepUploadsUntil(pending, request)
  }
}

/** Gives every route that is not ours the filters and CORS rules. */
function surroundRawRoutes(fastify: FastifyInstance, surround: (action: Action) => Action): void {
  const resume = new WeakMap<FastifyRequest, () => void>()
  const proceed: Action = (request, reply) =>
    new Promise((resolve) => {
      whenClosed(reply, () => resolve())
      resume.get(request)?.()
    })
  const action = surround(proceed)
  const hook: onRequestHookHandler = (request, reply, done) => {
    resume.set(request, done)
    void action(request, reply)
  }
  fastify.addHook('onRoute', (route) => {
    if (OURS in Object(route.config)) return
    route.config = { ...route.config, [SURROUNDED]: true } as RouteOptions['config']
    route.onRequest = [hook, route.onRequest ?? []].flat() as RouteOptions['onRequest']
  })
  // A bean or a factory may have put routes on the instance already, and those the hook above never sees.
  if (fastify.printRoutes() === '(empty tree)') return
  fastify.addHook('onRequest', (request, reply, done) => {
    const config = Object(request.routeOptions.config)
    if (request.is404 || OURS in config || SURROUNDED in config) done()
    else hook.call(fastify, request, reply, done)
  })
}
