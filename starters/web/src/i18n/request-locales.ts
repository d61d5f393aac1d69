import type { Action } from '../http/action.js'
import { exchangeOf } from '../http/exchange.js'
import { RequestContext } from '../http/request-context.js'
import { localeOf } from './locale.js'
import { LocaleResolver } from './locale-resolvers.js'
/** Gives each request its locale, by the application's resolver and default. */
export class RequestLocales {
  readonly defaultLocale: string
  readonly #resolver: LocaleResolver
  /** Whether the locale must be resolved before each handler, because that takes a promise. */
  readonly #waits: boolean

  constructor(resolver: LocaleResolver, defaultLocale: string) {
    this.defaultLocale = defaultLocale
    this.#resolver = resolver
    this.#waits = resolver.resolveLocale.constructor.name === 'AsyncFunction'
  }

  of(context: RequestContext): string {
    // An asynchronous resolver has had its turn before the handler, unless the request failed earlier.
    const resolved = this.#waits ? undefined : this.#resolver.resolveLocale(context)
    if (resolved instanceof Promise)
      throw new TypeError('A LocaleResolver that returns a promise must be declared async.')
    return this.normalize(resolved)
  }

  normalize(tag: string | undefined): string {
    return localeOf(tag) ?? this.defaultLocale
  }

  before(action: Action): Action {
    if (!this.#waits) return action
    return async (request, reply): Promise<void> => {
      const exchange = exchangeOf(request, reply)
      exchange.locale = (await this.#resolver.resolveLocale(exchange)) ?? this.defaultLocale
      return action(request, reply)
    }
  }
}
