import type { Readable } from 'node:stream'
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Awaitable } from '../metadata/awaitable.js'
import type { BindingResult } from '../validation/binding-result.js'
import { splitFieldPath, valueAt } from '../validation/field-path.js'
import { cookieLibrary } from './cookie-library.js'
import type { ExchangeServices } from './exchange-services.js'
import { checkQuery } from './form-decoding.js'
import type { HttpSession } from './http-session.js'
import type { LinkOptions } from './links.js'
import { buildLink } from './links.js'
import { FORM } from './media-type.js'
import { Model } from './model.js'
import type { Parts } from './multipart-file.js'
import { outerPathOf } from './outer-path.js'
import { receivedBody } from './request-body.js'
import { RequestContext, takeContextsFrom } from './request-context.js'
import type { RequestFailure } from './request-failure.js'
import { parameterOf } from './request-parameters.js'
import { rawPathOf, segmentsOf } from './request-path.js'
import { whenClosed } from './sending.js'
import { ServerSlot } from './server-slot.js'

const EXCHANGE = Symbol('exchange')

export const EXCHANGE_SERVICES = new ServerSlot<ExchangeServices<Exchange>>()

type WithExchange = FastifyRequest & { [EXCHANGE]?: Exchange }

export function exchangeOf(request: FastifyRequest, reply: FastifyReply): Exchange {
  const holder: WithExchange = request
  holder[EXCHANGE] ??= new Exchange(request, reply)
  return holder[EXCHANGE]
}

takeContextsFrom(exchangeOf)

export function existingExchange(request: FastifyRequest): Exchange | undefined {
  return (request as WithExchange)[EXCHANGE]
}

/** A request's state inside the starter. A plain route never creates one. */
export class Exchange extends RequestContext {
  readonly request: FastifyRequest
  readonly reply: FastifyReply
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
  readonly #services: ExchangeServices<Exchange>
  #originalSegments: readonly string[] | undefined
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
    this.#services = EXCHANGE_SERVICES.of(request)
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
    return outerPathOf(this.request.raw) + this.#services.contextPath
  }

  /** Below the context path. A request outside it has none at all, which no pattern but `/**` matches. */
  get segments(): readonly string[] {
    this.#segments ??= this.#original()
    return this.#segments
  }

  set segments(segments: readonly string[]) {
    this.#segments = segments
    this.guardedAs = undefined
  }

  get path(): string {
    return pathOf(this.segments)
  }

  override get originalPath(): string {
    return pathOf(this.#original())
  }

  get cookies(): Record<string, string | undefined> {
    this.#cookies ??= cookieLibrary().parseCookie(this.request.headers.cookie ?? '')
    return this.#cookies
  }

  get locale(): string {
    this.#locale ??= this.#services.locales.of(this)
    return this.#locale
  }

  set locale(locale: string) {
    this.#locale = this.#services.locales.normalize(locale)
  }

  /** Whether the locale has been asked for or set. */
  get hasLocale(): boolean {
    return this.#locale !== undefined
  }

  /** Whether the client may have a session, which is known without asking the store. */
  get claimsSession(): boolean {
    return this.#services.sessions.isClaimedBy(this)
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

  formatField(objectName: string, field: string, value?: unknown): string {
    const error = value === undefined ? this.getBindingResult(objectName)?.getFieldError(field) : undefined
    if (error?.bindingFailure) return typeof error.rejectedValue === 'string' ? error.rejectedValue : ''
    const object = this.model.getAttribute(objectName)
    const keys = splitFieldPath(field)
    const shown = value ?? valueAt(object, keys)
    // An item has the format of its list.
    while (keys.length > 1 && Array.isArray(valueAt(object, keys.slice(0, -1)))) keys.pop()
    const name = keys.pop() ?? ''
    return this.#services.print(shown, this.locale, Object(valueAt(object, keys)), name)
  }

  async getParameter(name: string): Promise<string | undefined> {
    await prepareParameters(this.request, this.reply)
    return [parameterOf(this.request, name)].flat().find((value) => typeof value === 'string')
  }

  async readSession(): Promise<Record<string, unknown>> {
    return this.claimsSession ? (await this.openSession()).toObject() : {}
  }

  async getSession(): Promise<HttpSession> {
    return this.openSession()
  }

  override getSessionNow(): HttpSession | undefined {
    const session = this.openSession()
    if (!(session instanceof Promise)) return session
    // Whoever asks for it later hears of the failure.
    session.catch(() => undefined)
    return undefined
  }

  openSession(): Awaitable<HttpSession> {
    return this.#services.sessions.open(this)
  }

  getMessage(code: string, ...args: unknown[]): string {
    return this.findMessage(code, args) ?? `??${code}_${this.locale.replaceAll('-', '_')}??`
  }

  findMessage(code: string, args: readonly unknown[]): string | undefined {
    return this.#services.getMessage(code, args, this.locale)
  }

  translate(message: string, isOurs: boolean): string {
    return this.#services.translate?.(message, isOurs, this.locale) ?? message
  }

  url(path: string, parameters: Readonly<Record<string, unknown>> = {}): string {
    return this.link(path, parameters, undefined)
  }

  link(path: string, parameters: Readonly<Record<string, unknown>>, variables: LinkOptions['variables']): string {
    return buildLink(path, parameters, {
      variables,
      print: (value) => (typeof value === 'object' ? this.#services.print(value, this.locale) : String(value)),
      localise: (own) => this.contextPath + this.#services.publicPath(own),
    })
  }

  /** For an error that comes too late to be the answer. */
  log(error: unknown): void {
    this.#services.errors.log(error, this)
  }

  /** Answers with the error page. */
  fail(error: unknown): Promise<void> {
    return this.#services.errors.fail(error, this.request, this.reply)
  }

  readParts(stream: Readable): Promise<Parts> {
    return this.#services.readParts(stream, this.request, this.reply)
  }

  #original(): readonly string[] {
    if (!this.#originalSegments) {
      const all = segmentsOf(rawPathOf(this.request.url))
      const base = this.#services.contextSegments
      const isInside = base.every((segment, index) => all[index] === segment)
      this.#originalSegments = !isInside ? [] : all.length > base.length ? all.slice(base.length) : ['']
    }
    return this.#originalSegments
  }
}

function pathOf(segments: readonly string[]): string {
  return `/${segments.map((segment) => segment.replaceAll('/', '%2F')).join('/')}`
}

/** Checks the query and the form, and reads a multipart body. It returns a promise only for that. */
export function prepareParameters(request: FastifyRequest, reply: FastifyReply): Promise<void> | undefined {
  const body = receivedBody(request)
  if (!body && !request.url.includes('%')) return undefined
  const exchange = existingExchange(request)
  // An error page must not fail for the reason that it is shown for.
  if (exchange?.failure) return undefined
  checkQuery(request.url)
  if (!body) return undefined
  if (body.error) throw body.error
  if (body.input?.mediaType === FORM) body.input.parsed()
  if (!body.multipart || body.parts) return undefined

  return exchangeOf(request, reply)
    .readParts(body.multipart)
    .then((parts) => {
      body.parts = parts
    })
}

/** For a handler that reads `request.body` itself, which a body that could not be read would leave undefined. */
export function requireReadableBody(request: FastifyRequest): FastifyRequest {
  const body = receivedBody(request)
  const error = body?.error ?? body?.input?.tryParse().error
  const exchange = error ? existingExchange(request) : undefined
  // An exception handler or error page is there to report this very error.
  if (error && exchange?.thrown === undefined && !exchange?.failure) throw error
  return request
}
