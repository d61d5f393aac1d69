import type { Action } from '../http/action.js'
import { exchangeOf } from '../http/exchange.js'
import { RequestContext } from '../http/request-context.js'
import { addVary } from '../http/sending.js'
import { localeOf } from './locale.js'
import { LocaleResolver } from './locale-resolvers.js'
/** Gives each request its locale, by the application's resolver and default. */
export class RequestLocales {
  readonly defaultLocale: string
  readonly #resolver: LocaleResolver
  /** Whether the locale must be resolved before each handler, because that takes a promise. */
  readonly #waits: boolean
  /** What was resolved in advance, and the headers that it depends on. */
  readonly #early = new WeakMap<RequestContext, { locale: string | undefined; vary: readonly string[] }>()

  constructor(resolver: LocaleResolver, defaultLocale: string) {
    this.defaultLocale = defaultLocale
    this.#resolver = resolver
    this.#waits = resolver.resolveLocale.constructor.name === 'AsyncFunction'
  }

  of(context: RequestContext): string {
    const early = this.#early.get(context)
    for (const header of early?.vary ?? []) addVary(context.reply, header)
    // An asynchronous resolver has had its turn before the handler, unless the request failed earlier.
    const resolved = this.#waits ? early?.locale : this.#resolver.resolveLocale(context)
    if (resolved instanceof Promise)
      throw new TypeError('A LocaleResolver that returns a promise must be declared async.')
    return this.normalize(resolved)
  }

  normalize(tag: string | undefined): string {
    return localeOf(tag) ?? this.defaultLocale
  }

  /** With `mayBeFile`, the response varies only if the locale is used, so that a static file stays one for all caches. */
  before(action: Action, mayBeFile: boolean): Action {
    if (!this.#waits) return action
    return async (request, reply): Promise<void> => {
      const exchange = exchangeOf(request, reply)
      const earlier = reply.getHeader('vary')
      const locale = await this.#resolver.resolveLocale(exchange)
      if (mayBeFile && !exchange.hasLocale) {
        this.#early.set(exchange, { locale, vary: String(reply.getHeader('vary') ?? '').match(/[^\s,]+/g) ?? [] })
        if (earlier === undefined) reply.removeHeader('vary')
        else reply.header('vary', earlier)
      } else exchange.locale = locale ?? this.defaultLocale
      return action(request, reply)
    }
  }
}
