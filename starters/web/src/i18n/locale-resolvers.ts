import { ExtensionPoint } from 'vernal'
import { type RequestContext } from '../http/request-context.js'
import { addVary } from '../http/sending.js'
import { ServerSlot } from '../http/server-slot.js'
import type { Awaitable } from '../metadata/awaitable.js'
import { isSecure, setCookie } from '../session/cookies.js'
import { localeOf } from './locale.js'
import { SUPPORTED_LOCALES } from './supported-locales.js'

const SESSION_KEY = 'vernal.locale'
const ONE_YEAR_IN_SECONDS = 365 * 24 * 60 * 60

/** Decides a request's locale. One that is declared `async` is awaited before every handler; any other on demand. */
export abstract class LocaleResolver extends ExtensionPoint {
  /** A tag such as `zh-CN` or `zh_CN`. Nothing, or a malformed one, gives `vernal.web.locale`. */
  abstract resolveLocale(context: RequestContext): Awaitable<string | undefined>
  /** Remembers a locale that the user has chosen. Without this method, the choice holds for one request. */
  setLocale?(context: RequestContext, locale: string): Awaitable<void>
}

export class AcceptHeaderLocaleResolver extends LocaleResolver {
  resolveLocale(context: RequestContext): Awaitable<string | undefined> {
    return acceptedLocale(context)
  }
}

function acceptedLocale({ request, reply }: RequestContext): string | undefined {
  addVary(reply, 'Accept-Language')
  return SUPPORTED_LOCALES.of(request).forHeader(request.headers['accept-language'] ?? '')
}

/** Keeps the locale that a user has chosen. */
export abstract class RememberingLocaleResolver extends LocaleResolver {
  #defaultLocale: string | undefined

  /** The locale of users who have chosen none, in place of the one that their browser asks for. */
  setDefaultLocale(locale: string): this {
    this.#defaultLocale = localeOf(locale)
    if (!this.#defaultLocale) throw new RangeError(`"${locale}" is not a language tag such as en or zh_CN.`)
    return this
  }

  /** What was kept, if it is a supported locale, or else the default. */
  protected localeFrom(kept: unknown, context: RequestContext): string | undefined {
    addVary(context.reply, 'Cookie')
    return SUPPORTED_LOCALES.of(context.request).nearest(kept) ?? this.#defaultLocale ?? acceptedLocale(context)
  }
}

export class FixedLocaleResolver extends LocaleResolver {
  resolveLocale(): undefined {
    return undefined
  }
}

/** Keeps a user's locale in a cookie, for a year. */
export class CookieLocaleResolver extends RememberingLocaleResolver {
  readonly #cookieName: string

  constructor(cookieName: string = 'LOCALE') {
    super()
    this.#cookieName = cookieName
  }

  resolveLocale(context: RequestContext): Awaitable<string | undefined> {
    return this.localeFrom(context.cookies[this.#cookieName], context)
  }

  override setLocale({ request, reply, contextPath }: RequestContext, locale: string): void {
    setCookie(reply, this.#cookieName, locale, {
      path: contextPath || '/',
      sameSite: 'lax',
      httpOnly: true,
      secure: isSecure(request),
      maxAge: ONE_YEAR_IN_SECONDS,
    })
  }
}

/** Keeps a user's locale in the session. */
export class SessionLocaleResolver extends RememberingLocaleResolver {
  async resolveLocale(context: RequestContext): Promise<string | undefined> {
    return this.localeFrom((await context.getSession()).get(SESSION_KEY), context)
  }

  override async setLocale(context: RequestContext, locale: string): Promise<void> {
    ;(await context.getSession()).set(SESSION_KEY, locale)
  }
}

export const LOCALE_RESOLVERS = {
  'accept-header': AcceptHeaderLocaleResolver,
  fixed: FixedLocaleResolver,
  cookie: CookieLocaleResolver,
  session: SessionLocaleResolver,
} as const

export const LOCALE_RESOLVER = new ServerSlot<LocaleResolver>()
