import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Class } from 'vernal'
import type { Binding } from '../binding/assign.js'
import type { WebDataBinder } from '../binding/web-data-binder.js'
import { exchangeOf } from '../http/exchange.js'
import { HttpMessageConverter } from '../messages/http-message-converter.js'
import type { HandlerMethod, MethodParameter } from '../metadata/handler-method.js'
import type { InputDescription } from '../metadata/shapes.js'
import type { TypeFindings } from '../metadata/type-findings.js'
import { BindingResult, type ErrorWording } from '../validation/binding-result.js'
import { HandlerMethodArgumentResolver } from './extension-points.js'

/** How one argument is obtained. */
export interface Argument {
  resolve(request: FastifyRequest, reply: FastifyReply): unknown
  /** Whether a promise from `resolve` is to be awaited. */
  readonly mayWait?: boolean
  /** Whether the query, the form and any uploads must be ready first. */
  readonly readsParameters?: boolean
  /** What the client sends for it, if anything. */
  describe?(): InputDescription | InputDescription[]
}

/** What decides, for any parameter, how it is resolved. */
export interface ArgumentRules {
  readonly resolvers: readonly HandlerMethodArgumentResolver[]
  readonly converters: readonly HttpMessageConverter[]
  readonly defaultLocale: string
  readonly findings: TypeFindings
  isBeanType(type: Class): boolean
  warn(message: string): void
}

/** A parameter, with what is needed to decide how it is resolved. */
export interface Site {
  readonly rules: ArgumentRules
  readonly handler: HandlerMethod
  readonly parameter: MethodParameter
  /** Such as `parameter 2 of GreetingController.show()`. */
  readonly label: string
  /** Whether the next parameter takes this one's errors. */
  readonly hasBindingResult: boolean
  /** Whether another parameter reads the body. */
  readonly takesBody: boolean
  /** Whether the model can reach a view, or a `@ModelAttribute` method may have filled it. */
  readonly usesModel: boolean
  /** The variables that the handler's patterns have, where that is known. */
  readonly pathVariables: readonly string[] | undefined
  binderFor(objectName: string, type: Class): WebDataBinder
}

/** One request's binding of one argument. Most succeed, so the locale and the messages are only looked up on demand. */
export class RequestBinding implements Binding, ErrorWording {
  readonly errors: BindingResult
  readonly pending: Promise<void>[] = []
  readonly codes: ErrorWording['codes']
  readonly request: FastifyRequest
  readonly reply: FastifyReply

  constructor(binder: WebDataBinder, request: FastifyRequest, reply: FastifyReply) {
    this.codes = binder.messageCodesResolver
    this.errors = new BindingResult(binder.objectName, undefined, this)
    this.request = request
    this.reply = reply
  }

  get locale(): () => string {
    return () => exchangeOf(this.request, this.reply).locale
  }

  message(code: string, args: readonly unknown[]): string | undefined {
    return exchangeOf(this.request, this.reply).findMessage(code, args)
  }

  translate(message: string, isOurs: boolean): string {
    return exchangeOf(this.request, this.reply).translate(message, isOurs)
  }

  /** Goes on once the asynchronous converters and constraints so far have finished. */
  whenSettled<T>(next: () => T): T | Promise<T> {
    return this.pending.length === 0 ? next() : Promise.all(this.pending.splice(0)).then(next)
  }
}
