import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Logger } from 'vernal'
import { type Class, ExtensionPoint } from 'vernal'
import { controllers, type HttpMethod, listOf, type MappingOptions, mappings } from '../metadata/controllers.js'
import { type HandlerFunction, HandlerMethod, methodOf } from '../metadata/handler-method.js'
import { invalidMapping } from '../metadata/invalid-mapping.js'
import type { ManagedBean } from '../metadata/managed-bean.js'
import { Supplied } from '../metadata/supplied.js'
import { joinPaths } from '../paths/path-pattern.js'

/** A handler and the requests that it takes. */
export interface Mapping extends MappingOptions {
  readonly handler: HandlerMethod
}

/** A source of mappings. Every such bean is asked once, at start-up. */
export abstract class HandlerMapping extends ExtensionPoint {
  abstract getMappings(): readonly Mapping[]
}

export const mappingParts = new Supplied<{
  beans: readonly ManagedBean[]
  prefixFor(controller: Class): string
  logger: Logger
}>()

/** Finds the mapped methods of `@Controller` beans. Subclass it through `WebMvcRegistrations`. */
export class RequestMappingHandlerMapping extends HandlerMapping {
  getMappings(): readonly Mapping[] {
    const { beans, prefixFor, logger } = mappingParts.of(this)
    return beans.flatMap((bean) => {
      const { type } = bean.info
      if (typeof type !== 'function') return []
      if (!controllers.find(type) && !mappings.find(type)) {
        if (mappings.members(type).size > 0)
          logger.warn(`The mappings of ${type.name} are ignored, since it is no @Controller or @RestController.`)
        return []
      }
      const [shared = {}] = mappings.find(type) ?? []
      const own = [...listOf(controllers.find(type)?.path), ...listOf(shared.path)]
      const bases = (own.length > 0 ? own : ['']).map((base) => joinPaths(prefixFor(type), base))
      return [...mappings.members(type)].flatMap(([name, declared]) => {
        const handler = methodOf(bean, name)
        return declared.map((options) => ({ ...combine({ ...shared, path: bases }, options), handler }))
      })
    })
  }
}

/** A method's `consumes`, `produces` and `version` replace those of its class. Everything else adds up. */
function combine(outer: MappingOptions, inner: MappingOptions): MappingOptions {
  const paths = inner.path === undefined ? [''] : listOf(inner.path)
  return {
    path: listOf(outer.path ?? '').flatMap((base) => paths.map((path) => joinPaths(base, path))),
    method: [...new Set([...listOf(outer.method), ...listOf(inner.method)])],
    consumes: inner.consumes ?? outer.consumes,
    produces: inner.produces ?? outer.produces,
    version: inner.version ?? outer.version,
    params: [...listOf(outer.params), ...listOf(inner.params)],
    headers: [...listOf(outer.headers), ...listOf(inner.headers)],
  }
}

/** Adds a route to a `RouterFunction`, with or without further conditions. */
export interface RouteBuilder {
  (path: string, handle: HandlerFunction): RouterFunction
  (path: string, options: Omit<MappingOptions, 'path' | 'method'>, handle: HandlerFunction): RouterFunction
}

/** Routes written as functions. Return one from a `@Bean` method: `new RouterFunction().GET('/ping', () => 'pong')`. */
export class RouterFunction extends HandlerMapping {
  readonly #mappings: Mapping[] = []
  readonly GET: RouteBuilder = this.#builder('GET')
  readonly POST: RouteBuilder = this.#builder('POST')
  readonly PUT: RouteBuilder = this.#builder('PUT')
  readonly PATCH: RouteBuilder = this.#builder('PATCH')
  readonly DELETE: RouteBuilder = this.#builder('DELETE')

  /** Adds the routes of another below a path. */
  nest(path: string, routes: RouterFunction): this {
    this.#mappings.push(
      ...routes.getMappings().map((mapping) => ({ ...combine({ path }, mapping), handler: mapping.handler })),
    )
    return this
  }

  getMappings(): readonly Mapping[] {
    return this.#mappings
  }

  #builder(method: HttpMethod): RouteBuilder {
    return (path: string, second: MappingOptions | HandlerFunction, third?: HandlerFunction) => {
      const [options, handle] = typeof second === 'function' ? [{}, second] : [second, third as HandlerFunction]
      this.#mappings.push({
        ...options,
        path,
        method,
        handler: HandlerMethod.of(`the RouterFunction route ${method} ${path}`, handle),
      })
      return this
    }
  }
}

/** A bean that handles the path which is its name: `@Component('/status')`. */
export abstract class HttpRequestHandler {
  /** Returns what a `@RestController` method would. */
  abstract handleRequest(request: FastifyRequest, reply: FastifyReply): unknown
}

/** Maps each bean whose name starts with a slash. */
export class BeanNameUrlHandlerMapping extends HandlerMapping {
  getMappings(): readonly Mapping[] {
    return mappingParts
      .of(this)
      .beans.filter(({ info }) => info.name.startsWith('/'))
      .map(({ info, instance }) => {
        const sample = info.scope === 'singleton' ? instance() : (info.type as Class).prototype
        if (typeof Object(sample).handleRequest !== 'function') {
          throw invalidMapping(
            `The bean "${info.name}" is named like a path, but has no handleRequest method.`,
            info.place,
            'Extend HttpRequestHandler, or rename it.',
          )
        }
        const handle: HandlerFunction = (request, reply) =>
          (instance() as HttpRequestHandler).handleRequest(request, reply)
        return { path: info.name, handler: new HandlerMethod(info.declaration, () => handle, info) }
      })
  }
}
