import { ContentNegotiatingViewResolver } from './content-negotiating-view-resolver.js'
import type { View, ViewResolver } from './view.js'

/** Adds view resolvers that are not beans. */
export class ViewResolverRegistry {
  /** @internal */
  readonly defaultViews: View[] = []
  readonly #resolvers: ViewResolver[] = []
  #negotiates = false

  viewResolver(resolver: ViewResolver): this {
    this.#resolvers.push(resolver)
    return this
  }

  /** Offers these views for every name. Under `@EnableWebMvc()` it also switches negotiation on. */
  enableContentNegotiation(...defaultViews: View[]): this {
    this.#negotiates = true
    this.defaultViews.push(...defaultViews)
    return this
  }

  /** @internal All resolvers in order, given the beans with their `@Order`. */
  combineWith(beans: readonly (readonly [ViewResolver, number | undefined])[]): ViewResolver[] {
    const needsNegotiator = this.#negotiates && !beans.some(([bean]) => bean instanceof ContentNegotiatingViewResolver)
    const added = [...(needsNegotiator ? [new ContentNegotiatingViewResolver()] : []), ...this.#resolvers]
    const ranked = [...beans, ...added.map((resolver) => [resolver, undefined] as const)]
    const rank = ([resolver, order]: (typeof ranked)[number]): number => order ?? resolver.order ?? 0
    return [...new Set(ranked.sort((a, b) => rank(a) - rank(b)).map(([resolver]) => resolver))]
  }
}
