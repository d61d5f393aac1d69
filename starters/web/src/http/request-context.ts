import { createRequire } from 'node:module'
import type * as Cookie from 'cookie'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { fieldDateFormats } from '../binding/decorators.js'
import type { RequestFailure } from '../errors/failure.js'
import { localeOf } from '../i18n/locale.js'
import type { Mvc } from '../mvc/mvc.js'
import type { HttpSession } from '../session/http-session.js'
import type { BindingResult } from '../validation/binding-result.js'
import { keysOf, valueAt } from '../validation/field-path.js'
import { Model } from '../views/model.js'
import type { Awaitable } from './action.js'
import { outerPathOf } from './outer-path.js'
import { rawPathOf, segmentsOf } from './request-path.js'
import { whenClosed } from './sending.js'

const EXCHANGE = Symbol('exchange')
export const MVC = Symbol('mvc')

/** What Vernal knows about a request beyond Fastify's own. A handler may declare it as a parameter. */
export abstract class RequestContext {
  abstract readonly request: FastifyRequest
  abstract readonly reply: FastifyReply
  /** For filters, interceptors and handlers to pass values on. They survive a forward. */
  abstract readonly attributes: Map<string, unknown>
  /** What goes before the application's paths in a link: `server.context-path`, with any proxy's prefix and servlet path. */
  abstract readonly contextPath: string
  /** The decoded path below the context path. After a forward, the one forwarded to. */
  abstract readonly path: string
  abstract readonly cookies: Readonly<Record<string, string | undefined>>
  /** A language tag such as `zh-CN`, from the `LocaleResolver`. Setting it affects this request only. */
  abstract locale: string
  /** Who has made the request. Whatever authenticates it sets this, as the security starter does. */
  abstract principal: { readonly name: string } | undefined
  /** Hidden fields for the forms that post to this application, such as a CSRF token. Each is read only if needed. */
  abstract readonly formFields: Map<string, () => string>
  /** Aborts when the response has ended or the client has left. */
  abstract readonly signal: AbortSignal

  /** Why the request has gone to the error path, if it has. */
  abstract readonly failure: RequestFailure | undefined

  /** The errors of a model attribute that was bound from a form, for a view to show. */
  abstract getBindingResult(objectName: string): BindingResult | undefined
  /** The text for a form field of a model attribute: what was typed if that was rejected, or else its value in its format. */
  abstract formatField(objectName: string, field: string): string
  /** The first value of a query parameter or form field. A raw route's form is not read in time for a filter. */
  abstract getParameter(name: string): Promise<string | undefined>
  /** A copy of the session's values, for a view. It asks the store only if the client has a session. */
  abstract readSession(): Promise<Record<string, unknown>>
  /** The session. Nothing is stored, and no cookie sent, until something is set in it. */
  abstract getSession(): Promise<HttpSession>
  /** A message in the request's language, or `??code_locale??` if no bundle has it. */
  abstract getMessage(code: string, ...args: unknown[]): string
  /**
   * A link to a path of this application: with the context path, and with the version if it is a static file.
   * Parameters fill in `{name}`, and the rest become the query.
   */
  abstract url(path: string, parameters?: Readonly<Record<string, unknown>>): string

  /** The context of a request, which is created at first use. */
  static of(request: FastifyRequest, reply: FastifyReply): RequestContext {
    return exchangeOf(request, reply)
  }
}

type WithExchange = FastifyRequest & { [EXCHANGE]?: Exchange }

export function exchangeOf(request: FastifyRequest, reply: FastifyReply): Exchange {
  const holder: WithExchange = request
  holder[EXCHANGE] ??= new Exchange(request, reply)
  return holder[EXCHANGE]
}

export function existingExchange(request: FastifyRequest): Exchange | undefined {
  return (request as WithExchange)[EXCHANGE]
}

let cookieModule: typeof Cookie | undefined

export function cookieLibrary(): typeof Cookie {
  cookieModule ??= createRequire(import.meta.url)('cookie') as typeof Cookie
  return cookieModule
}

/** A request's state inside the starter. A plain route never creates one. */
export class Exchange extends RequestContext {
  readonly request: FastifyRequest
  readonly reply: FastifyReply
  readonly mvc: Mvc
  principal: { readonly name: string } | undefined
  /** The pattern that first took the request. It is kept only if there are observers. */
  pattern: string | undefined
  forwards = 0
  /** The last error of this request, even if a handler has dealt with it. */
  thrown: unknown
  /** Set once the request is on its way to the error page. */
  failure: RequestFailure | undefined
  /** The errors of the argument that was bound last, for the `BindingResult` parameter after it. */
  lastErrors: BindingResult | undefined
  session: Awaitable<HttpSession> | undefined
  /** The path that guards go by, where a static file was asked for under another name. */
  guardedAs: readonly string[] | undefined
  #segments: readonly string[] | undefined
  #attributes: Map<string, unknown> | undefined
  #formFields: Map<string, () => string> | undefined
  #model: Model | undefined
  #cookies: Record<string, string | undefined> | undefined
  #locale: string | undefined
  #signal: AbortSignal | undefined

  constructor(request: FastifyRequest, reply: FastifyReply) {
    super()
    this.request = request
    this.reply = reply
    this.mvc = Reflect.get(request.server, MVC)
  }

  get attributes(): Map<string, unknown> {
    this.#attributes ??= new Map()
    return this.#attributes
  }

  get formFields(): Map<string, () => string> {
    this.#formFields ??= new Map()
    return this.#formFields
  }

  get model(): Model {
    this.#model ??= new Model()
    return this.#model
  }

  set model(model: Model) {
    this.#model = model
  }

  get contextPath(): string {
    return outerPathOf(this.request.raw) + this.mvc.contextPath
  }

  /** Below the context path. A request outside it has none at all, which no pattern but `/**` matches. */
  get segments(): readonly string[] {
    if (!this.#segments) {
      const all = segmentsOf(rawPathOf(this.request.url))
      const base = this.mvc.contextSegments
      const isInside = base.every((segment, index) => all[index] === segment)
      this.#segments = !isInside ? [] : all.length > base.length ? all.slice(base.length) : ['']
    }
    return this.#segments
  }

  set segments(segments: readonly string[]) {
    this.#segments = segments
    this.guardedAs = undefined
  }

  get path(): string {
    return `/${this.segments.map((segment) => segment.replaceAll('/', '%2F')).join('/')}`
  }

  get cookies(): Record<string, string | undefined> {
    this.#cookies ??= cookieLibrary().parseCookie(this.request.headers.cookie ?? '')
    return this.#cookies
  }

  get locale(): string {
    if (this.#locale === undefined) {
      const { localeResolver, defaultLocale, waitsForLocale } = this.mvc
      // An asynchronous resolver has had its turn before the handler, unless the request failed earlier.
      const resolved = waitsForLocale ? undefined : localeResolver.resolveLocale(this)
      if (resolved instanceof Promise)
        throw new TypeError('A LocaleResolver that returns a promise must be declared async.')
      this.#locale = localeOf(resolved) ?? defaultLocale
    }
    return this.#locale
  }

  set locale(locale: string) {
    this.#locale = localeOf(locale) ?? this.mvc.defaultLocale
  }

  get signal(): AbortSignal {
    if (!this.#signal) {
      const controller = new AbortController()
      whenClosed(this.reply, () => controller.abort())
      this.#signal = controller.signal
    }
    return this.#signal
  }

  getBindingResult(objectName: string): BindingResult | undefined {
    return this.#model?.bindingResults.get(objectName)
  }

  formatField(objectName: string, field: string): string {
    const error = this.getBindingResult(objectName)?.getFieldError(field)
    if (error?.bindingFailure) return typeof error.rejectedValue === 'string' ? error.rejectedValue : ''
    const keys = keysOf(field)
    const name = keys.pop() ?? ''
    const holder = Object(valueAt(this.model.getAttribute(objectName), keys))
    return this.mvc.conversion.print(
      valueAt(holder, [name]),
      this.locale,
      holder.constructor && fieldDateFormats.find(holder.constructor, name),
    )
  }

  getParameter(name: string): Promise<string | undefined> {
    return this.mvc.parameterOf(this, name)
  }

  async readSession(): Promise<Record<string, unknown>> {
    return this.mvc.sessions.isClaimedBy(this) ? (await this.getSession()).toObject() : {}
  }

  async getSession(): Promise<HttpSession> {
    return this.mvc.sessions.open(this)
  }

  getMessage(code: string, ...args: unknown[]): string {
    return this.mvc.messages.getMessage(code, args, this.locale) ?? `??${code}_${this.locale.replaceAll('-', '_')}??`
  }

  url(path: string, parameters: Readonly<Record<string, unknown>> = {}): string {
    return this.mvc.link(path, parameters, this)
  }
}
