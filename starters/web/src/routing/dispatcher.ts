import type {
  FastifyInstance,
  FastifyReply,
  FastifyRequest,
  HTTPMethods,
  onRequestHookHandler,
  RouteOptions,
} from 'fastify'
import { CorsRules } from '../around/cors.js'
import { watcherFor } from '../around/observers.js'
import { keepUploadsUntil } from '../converters/multipart-resolver.js'
import type { Action } from '../http/action.js'
import { readBodies, receivedBody } from '../http/request-body.js'
import { exchangeOf, MVC } from '../http/request-context.js'
import { badEscape } from '../http/request-path.js'
import { whenClosed } from '../http/sending.js'
import type { Mvc } from '../mvc/mvc.js'
import { PluginRegistration, RouteRegistration } from '../server/registrations.js'
import type { Mountable } from '../server/web-server.js'
import { surround } from './pipeline.js'

const OURS = Symbol('ours')
const SURROUNDED = Symbol('surrounded')

/** Puts the application on a Fastify instance: plugins and raw routes as they are, and handlers as native routes. */
export class Dispatcher implements Mountable {
  readonly #assemble: () => Mvc
  #mvc: Mvc | undefined
  #watch: ReturnType<typeof watcherFor> | undefined

  /** `assemble` is called once all beans exist. */
  constructor(assemble: () => Mvc) {
    this.#assemble = assemble
  }

  get mvc(): Mvc {
    if (!this.#mvc) throw new Error('The routes are not known until the server has started.')
    return this.#mvc
  }

  async mount(fastify: FastifyInstance): Promise<void> {
    const mvc = this.#assemble()
    this.#mvc = mvc
    const { application, errors, router } = mvc
    refuseLooseRouting(fastify, mvc)
    fastify.decorate(MVC, mvc)
    fastify.setErrorHandler((error, request, reply) => void errors.failInFastify(error, request, reply))
    // An event stream never ends by itself, and would keep the server from closing.
    fastify.addHook('preClose', async () => {
      for (const stream of mvc.openStreams) stream.push(null)
    })
    if (mvc.observers.length > 0) this.#observe(fastify, mvc)
    surroundRawRoutes(fastify, mvc)
    const plugins = application.getAll(PluginRegistration)
    for (const plugin of plugins) await plugin.applyTo(fastify)
    for (const { options } of application.getAll(RouteRegistration)) fastify.route(options)

    // In a scope of their own, so that raw routes keep Fastify's way of reading bodies.
    await fastify.register(async (scope) => {
      readBodies(scope, mvc.bodyLimit)
      scope.setNotFoundHandler(answering(router.entryFor()))
      for (const native of mvc.table.nativeRoutes(mvc.contextPath)) {
        const { method, url, routes } = native
        if (scope.hasRoute({ method, url }) && method !== 'HEAD') {
          const problem = `${routes[0]?.handler.description} and a raw Fastify route are both mapped to ${method} ${routes[0]?.pattern.text}.`
          throw mvc.invalidMapping(problem, routes[0]?.handler.bean?.place, 'Remove one of them.')
        }
        scope.route({
          method: method as HTTPMethods,
          url,
          config: { [OURS]: true },
          handler: answering(router.entryFor(native)),
        })
      }
      // Plugins that compress or limit work route by route, and would miss static files and what filters answer.
      // These give the router a branch to remember on every request, so they are left out where there are none.
      const everything = plugins.length > 0 ? new Set([`${mvc.contextPath.replaceAll(':', '::')}/*`, '/*']) : []
      for (const url of everything) {
        for (const method of new Set(['HEAD', ...scope.supportedMethods])) {
          if (!scope.hasRoute({ method, url }))
            scope.route({ method, url, config: { [OURS]: true }, handler: answering(router.entryFor()) })
        }
      }
    })
  }

  refuse(error: unknown, request: FastifyRequest, reply: FastifyReply): void {
    if (!this.#mvc) return void reply.send(error)
    this.#watch?.(request, reply)
    // The path cannot be decoded, and must not be tried again.
    exchangeOf(request, reply).segments = []
    void this.#mvc.errors.failInFastify(Object(error).code === 'FST_ERR_BAD_URL' ? badEscape() : error, request, reply)
  }

  #observe(fastify: FastifyInstance, { observers, logger }: Mvc): void {
    const watch = watcherFor(observers, logger, ({ routeOptions: { url, config } }) =>
      OURS in Object(config) ? undefined : url,
    )
    this.#watch = watch
    fastify.addHook('onRequest', (request, reply, done) => {
      watch(request, reply)
      done()
    })
  }
}

/** With these, Fastify would lead a request to a handler whose path no guard has seen. */
function refuseLooseRouting({ initialConfig }: FastifyInstance, mvc: Mvc): void {
  const loose = { caseSensitive: false, useSemicolonDelimiter: true, ignoreDuplicateSlashes: true }
  for (const [name, value] of Object.entries(loose)) {
    if (![initialConfig, initialConfig.routerOptions].some((options) => Object(options)[name] === value)) continue
    const problem = `Fastify's option ${name} is ${value}, which would let requests pass filters, interceptors and access rules.`
    throw mvc.invalidMapping(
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

/** Gives every route that is not ours the filters and CORS rules, if there are any. */
function surroundRawRoutes(fastify: FastifyInstance, mvc: Mvc): void {
  if (mvc.filters.length + mvc.corsRules.length === 0 && !mvc.currentRequest) return
  const resume = new WeakMap<FastifyRequest, () => void>()
  const proceed: Action = (request, reply) =>
    new Promise((resolve) => {
      whenClosed(reply, () => resolve())
      resume.get(request)?.()
    })
  const surrounded = surround(mvc, proceed, undefined, CorsRules.of(mvc.corsRules))
  const action = mvc.currentRequest?.around(surrounded) ?? surrounded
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
