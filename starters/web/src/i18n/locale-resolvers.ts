import { ExtensionPoint } from 'vernal'
import { remembering } from '../http/bounded-cache.js'
import { type RequestContext } from '../http/request-context.js'
import { addVary } from '../http/sending.js'
import { ServerSlot } from '../http/server-slot.js'
import type { Awaitable } from '../metadata/awaitable.js'
import { isSecure, setCookie } from '../session/cookies.js'
import { localeOf } from './locale.js'

const COOKIE = 'LOCALE'
const SESSION_KEY = 'vernal.locale'
const ONE_YEAR_IN_SECONDS = 365 * 24 * 60 * 60

/** Decides a request's locale. One that is declared `async` is awaited before every handler; any other on demand. */
export abstract class LocaleResolver extends ExtensionPoint {
  /** A tag such as `zh-CN` or `zh_CN`. Nothing, or a malformed one, gives `vernal.web.locale`. */
  abstract resolveLocale(context: RequestContext): Awaitable<string | undefined>
  /** Remembers a locale that the user has chosen. Without this method, the choice holds for one request. */
  setLocale?(context: RequestContext, locale: string): Awaitable<void>
}

const mostWanted = remembering((header): string | undefined => {
  const ranges = header
    .split(',', 32)
    .map((range) => ({ locale: localeOf(range.split(';')[0]), q: Number(/;\s*q=([\d.]+)/i.exec(range)?.[1] ?? 1) }))
  return ranges.filter(({ locale, q }) => locale && q > 0).sort((a, b) => b.q - a.q)[0]?.locale
})

export class AcceptHeaderLocaleResolver extends LocaleResolver {
  resolveLocale({ request, reply }: RequestContext): Awaitable<string | undefined> {
    addVary(reply, 'Accept-Language')
    return mostWanted(request.headers['accept-language'] ?? '')
  }
}

export class FixedLocaleResolver extends LocaleResolver {
  resolveLocale(): undefined {
    return undefined
  }
}

export class CookieLocaleResolver extends AcceptHeaderLocaleResolver {
  override resolveLocale(context: RequestContext): Awaitable<string | undefined> {
    addVary(context.reply, 'Cookie')
    return localeOf(context.cookies[COOKIE]) ?? super.resolveLocale(context)
  }

  override setLocale({ request, reply, contextPath }: RequestContext, locale: string): void {
    setCookie(reply, COOKIE, locale, {
      path: contextPath || '/',
      sameSite: 'lax',
      httpOnly: true,
      secure: isSecure(request),
      maxAge: ONE_YEAR_IN_SECONDS,
    })
  }
}

export class SessionLocaleResolver extends AcceptHeaderLocaleResolver {
  override async resolveLocale(context: RequestContext): Promise<string | undefined> {
    addVary(context.reply, 'Cookie')
    return localeOf((await context.getSession()).get(SESSION_KEY)) ?? super.resolveLocale(context)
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
