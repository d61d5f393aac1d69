import type { HandlerMethod } from '../handlers/handler-method.js'
import type { Mvc } from '../mvc/mvc.js'

/** One path pattern of a mapping, with its conditions. */
export interface RouteDescription {
  /** Below the context path, as it was written: `/users/{id}`. */
  readonly pattern: string
  readonly methods: readonly string[]
  readonly consumes: readonly string[]
  readonly produces: readonly string[]
  readonly params: readonly string[]
  readonly headers: readonly string[]
  readonly handler: HandlerMethod
}

/** Lists what the application has mapped, for tools that document or inspect it. */
export class RouteCatalog {
  readonly #mvc: () => Mvc

  /** @internal */
  constructor(mvc: () => Mvc) {
    this.#mvc = mvc
  }

  /** The most specific first. They are known once the server has started. */
  get routes(): RouteDescription[] {
    return this.#mvc().table.routes.map(({ pattern, methods, consumes, produces, params, headers, handler }) => ({
      pattern: pattern.text,
      methods,
      consumes,
      produces,
      params,
      headers,
      handler,
    }))
  }
}
