import type { FastifyReply, FastifyRequest } from 'fastify'
import { exchangeOf } from '../http/exchange.js'
import type { Parameters } from '../http/form-decoding.js'
import { firstOf } from '../http/form-decoding.js'
import { FixedLocaleResolver, LOCALE_RESOLVER } from '../i18n/locale-resolvers.js'
import { SUPPORTED_LOCALES } from '../i18n/supported-locales.js'
import type { Awaitable } from '../metadata/awaitable.js'
import { HandlerInterceptor } from './handler-interceptor.js'
/** Changes the locale when a request has a query parameter, such as `?lang=zh_CN`. A malformed or unsupported one is ignored. */
export class LocaleChangeInterceptor extends HandlerInterceptor {
  readonly #parameter: string

  constructor(parameter: string = 'locale') {
    super()
    this.#parameter = parameter
  }

  override preHandle(request: FastifyRequest, reply: FastifyReply): Awaitable<void> {
    const locale = SUPPORTED_LOCALES.of(request).nearest(firstOf((request.query as Parameters)[this.#parameter]))
    if (!locale) return undefined
    const exchange = exchangeOf(request, reply)
    const localeResolver = LOCALE_RESOLVER.of(request)
    if (localeResolver instanceof FixedLocaleResolver) return undefined
    exchange.locale = locale
    return localeResolver.setLocale?.(exchange, locale)
  }
}
