import type { FastifyReply, FastifyRequest } from 'fastify'
import { BindingResult } from '../validation/binding-result.js'
import { HttpSession } from './http-session.js'
import type { RequestFailure } from './request-failure.js'

let contextOf: (request: FastifyRequest, reply: FastifyReply) => RequestContext

/** The implementation, which builds on this contract, says where contexts come from. */
export function takeContextsFrom(source: typeof contextOf): void {
  contextOf = source
}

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
  /** As `path`, before any forward. */
  get originalPath(): string {
    return this.path
  }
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
  /**
   * The text for a form field of a model attribute: what was typed if that was rejected, or else its value in its format.
   * With `value`, it is that value in the field's format.
   */
  abstract formatField(objectName: string, field: string, value?: unknown): string
  /** The first value of a query parameter or form field. A raw route's form is not read in time for a filter. */
  abstract getParameter(name: string): Promise<string | undefined>
  /** A copy of the session's values, for a view. It asks the store only if the client has a session. */
  abstract readSession(): Promise<Record<string, unknown>>
  /** The session. Nothing is stored, and no cookie sent, until something is set in it. */
  abstract getSession(): Promise<HttpSession>
  /** As `getSession()`, for code that cannot wait. Nothing, while the session has yet to come from its store. */
  getSessionNow(): HttpSession | undefined {
    return undefined
  }

  /** A message in the request's language, or `??code_locale??` if no bundle has it. */
  abstract getMessage(code: string, ...args: unknown[]): string
  /**
   * A link to a path of this application: with the context path, and with the version if it is a static file.
   * Parameters fill in `{name}`, and the rest become the query.
   */
  abstract url(path: string, parameters?: Readonly<Record<string, unknown>>): string

  /** The context of a request, which is created at first use. */
  static of(request: FastifyRequest, reply: FastifyReply): RequestContext {
    return contextOf(request, reply)
  }
}
