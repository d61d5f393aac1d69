import type { Readable } from 'node:stream'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { parameterSources } from '../binding/decorators.js'
import { exchangeOf, existingExchange } from '../http/exchange.js'
import { essenceOf, isConcrete, OCTET_STREAM } from '../http/media-type.js'
import { ResponseEntity } from '../http/response-entity.js'
import { ResponseStatusException } from '../http/response-status-exception.js'
import { isAnswered, watchSending } from '../http/sending.js'
import { BodyWriter } from '../messages/body-writer.js'
import { ContentNegotiationConfigurer } from '../messages/content-negotiation.js'
import { HttpMessageConverter } from '../messages/http-message-converter.js'
import { andThen } from '../metadata/awaitable.js'
import { responseBodies, responseStatuses } from '../metadata/controllers.js'
import { type HandlerMethod, parametersOf } from '../metadata/handler-method.js'
import type { DeclaredResult, DeclaredResults } from '../results/declared-results.js'
import { ModelAndView } from '../views/model-and-view.js'
import { defaultViewName } from '../views/rendering.js'
import { View } from '../views/view.js'
import { ViewRenderer } from '../views/view-renderer.js'
import { HandlerMethodReturnValueHandler } from './extension-points.js'
import { holdStream, isStream, isWebObject, sendChunks, sendEvents, sendStream } from './streams.js'

export type Responder = (value: unknown, request: FastifyRequest, reply: FastifyReply) => void | Promise<void>

export function returnsBody({ beanType, methodName }: HandlerMethod): boolean {
  return !beanType || (responseBodies.find(beanType, methodName) ?? responseBodies.find(beanType)) === true
}

export function declaredStatus({ beanType, methodName }: HandlerMethod): ReturnType<typeof responseStatuses.find> {
  return beanType && (responseStatuses.find(beanType, methodName) ?? responseStatuses.find(beanType))
}

/** Turns what a `@Controller` method returned into a `ModelAndView`, where it means a view. */
export function viewReader(
  handler: HandlerMethod,
): (value: unknown, request: FastifyRequest, reply: FastifyReply) => unknown {
  const answersItself =
    declaredStatus(handler) !== undefined ||
    parametersOf(handler).some((parameter) => parameterSources.find(parameter)?.from === 'reply')
  return (value, request, reply) => {
    if (typeof value === 'string' || value instanceof View) return new ModelAndView(value)
    const isModel =
      value === undefined ? !answersItself : value !== null && Object.getPrototypeOf(value) === Object.prototype
    if (!isModel || isAnswered(reply)) return value
    return new ModelAndView(defaultViewName(exchangeOf(request, reply)), value as Record<string, unknown>)
  }
}

/** What can turn a return value into a response. */
export interface ResponseWriters {
  readonly converters: readonly HttpMessageConverter[]
  readonly negotiation: ContentNegotiationConfigurer
  readonly handlers: readonly HandlerMethodReturnValueHandler[]
  readonly views: ViewRenderer
  readonly results: DeclaredResults
  /** Gets each event stream while it is open. */
  readonly eventStreams: Set<Readable>
}

/**
 * Sends whatever a handler returned. With `insist`, an Accept header that nothing fits gives no 406. With `isOwn` false,
 * other code may have put something of another type in the place of the handler's result.
 */
export function responderFor(
  writers: ResponseWriters,
  handler: HandlerMethod,
  produces: readonly string[],
  insist: boolean,
  isOwn: boolean = true,
): Responder {
  const declared = isOwn ? writers.results.of(handler, returnsBody(handler)) : undefined
  const respond = responding(writers, handler, produces, insist, declared)
  const custom = writers.handlers.filter((each) => each.supportsHandler(handler))
  if (custom.length === 0) return respond
  const respondToOther = declared ? responding(writers, handler, produces, insist, undefined) : respond
  return (value, request, reply) => {
    const chosen = custom.find((each) => each.supportsReturnValue(value))
    if (!chosen) return respond(value, request, reply)
    return andThen(chosen.handleReturnValue(holdStream(value, reply), request, watchSending(reply)), (other) =>
      (other === value ? respond : respondToOther)(other, request, reply),
    )
  }
}

function responding(
  { converters, negotiation, views, eventStreams }: ResponseWriters,
  handler: HandlerMethod,
  produces: readonly string[],
  insist: boolean,
  declared: DeclaredResult | undefined,
): Responder {
  const writer = new BodyWriter(converters, negotiation, produces, declared?.body)
  const streamType = produces.find((type) => isConcrete(essenceOf(type))) ?? OCTET_STREAM
  const { status, reason } = declaredStatus(handler) ?? {}
  const isBody = returnsBody(handler)

  function sendBody(value: unknown, request: FastifyRequest, reply: FastifyReply): void {
    if (value === undefined || value === null) return void reply.send()
    if (typeof value === 'object') {
      if (value instanceof Error) throw value
      if (isWebObject(value, 'Response')) return void reply.send(value)
      if (value instanceof ArrayBuffer) return sendBody(Buffer.from(value), request, reply)
      if (isWebObject(value, 'Blob') || isWebObject(value, 'File'))
        return sendStream((value as Blob).stream(), (value as Blob).type || streamType, request, reply)
      if (isStream(value) && !Object(value).readableObjectMode) return sendStream(value, streamType, request, reply)
      if (Symbol.asyncIterator in value) {
        const type = String(reply.getHeader('content-type') ?? streamType)
        const isEvents =
          type.startsWith('text/event-stream') || (type === OCTET_STREAM && produces.length === 0 && !isStream(value))
        const items = declared?.narrowItems(value as AsyncIterable<unknown>) ?? (value as AsyncIterable<unknown>)
        return isEvents ? sendEvents(items, request, reply, eventStreams) : sendChunks(items, type, request, reply)
      }
      // A generator, or what `map.values()` gives.
      if (Symbol.iterator in value && 'next' in value)
        return sendBody([...(value as Iterable<unknown>)], request, reply)
      if (!(Symbol.iterator in value || value instanceof ModelAndView || value instanceof ResponseEntity))
        dataPrototype = Object.getPrototypeOf(value)
    }
    writer.write(value, request, reply, insist || existingExchange(request)?.failure !== undefined)
  }

  /** The class whose instance was last found to be nothing but data. */
  let dataPrototype: unknown = Object.prototype
  function isData(value: object): boolean {
    if (Array.isArray(value)) return true
    const prototype = Object.getPrototypeOf(value)
    return (prototype === Object.prototype || prototype === dataPrototype) && !(Symbol.asyncIterator in value)
  }

  const isUsual = isBody && status === undefined
  return (value, request, reply) => {
    if (value === reply || isAnswered(reply)) return void holdStream(value, reply)
    // Most handlers return an object literal, an array or always the same class, which can only be a body.
    if (isUsual && typeof value === 'object' && value !== null && isData(value)) {
      return writer.write(value, request, reply, insist || existingExchange(request)?.failure !== undefined)
    }
    holdStream(value, reply)
    if (reason !== undefined) throw new ResponseStatusException(status as number, reason)
    if (status !== undefined && reply.statusCode === 200) reply.code(status)
    if (value instanceof ModelAndView) return views.render(value, exchangeOf(request, reply))
    if (value instanceof ResponseEntity) {
      reply.code(value.statusCode).headers(value.headers as Record<string, string>)
      return sendBody(value.payload, request, reply)
    }
    if (
      !isBody &&
      value !== undefined &&
      value !== null &&
      !isStream(value) &&
      !(value instanceof Uint8Array) &&
      !(Symbol.asyncIterator in Object(value))
    ) {
      throw new TypeError(
        `${handler.description} returned an instance of ${Object(value).constructor?.name}, which is no view. Add @ResponseBody(), or use @RestController().`,
      )
    }
    return sendBody(value, request, reply)
  }
}
