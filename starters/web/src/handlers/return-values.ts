import type { Readable } from 'node:stream'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { parameterSources } from '../binding/decorators.js'
import { exchangeOf, existingExchange } from '../http/exchange.js'
import { essenceOf, isConcrete, OCTET_STREAM } from '../http/media-type.js'
import { isNotModified } from '../http/preconditions.js'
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
import { isFile, opened, sendBlob, sendFile } from './files.js'
import { EVENT_STREAM, ItemStream } from './item-streams.js'
import { holdStream, isStream, isWebObject, sendResponse, sendStream } from './streams.js'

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

export interface ResponderOptions {
  readonly produces?: readonly string[]
  /** Whether a client that accepts nothing on offer gets the first offer, and not a 406. */
  readonly insists?: boolean
  /** Whether other code may have put something of another type in the place of the handler's result. */
  readonly mayBeWrapped?: boolean
  /** Gets what a file or a generator throws before anything is sent, which counts as thrown by the handler. */
  readonly onEarlyError?: Responder
}

/** Sends whatever a handler returned. */
export function responderFor(writers: ResponseWriters, handler: HandlerMethod, options: ResponderOptions): Responder {
  const declared = options.mayBeWrapped ? undefined : writers.results.of(handler, returnsBody(handler))
  const respond = responding(writers, handler, options, declared)
  const custom = writers.handlers.filter((each) => each.supportsHandler(handler))
  if (custom.length === 0) return respond
  const respondToOther = declared ? responding(writers, handler, options, undefined) : respond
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
  { produces = [], insists = false, onEarlyError = (error) => Promise.reject(error) }: ResponderOptions,
  declared: DeclaredResult | undefined,
): Responder {
  const writer = new BodyWriter(converters, negotiation, produces, declared?.body)
  const streamType = produces.find((type) => isConcrete(essenceOf(type))) ?? OCTET_STREAM
  const { status, reason } = declaredStatus(handler) ?? {}
  const isBody = returnsBody(handler)

  function sendItems(value: AsyncIterable<unknown>, request: FastifyRequest, reply: FastifyReply): Promise<void> {
    const type = String(reply.getHeader('content-type') ?? streamType)
    const isEvents = type === OCTET_STREAM && produces.length === 0 && !isStream(value)
    const items = new ItemStream(
      declared?.narrowItems(value) ?? value,
      isEvents ? EVENT_STREAM : type,
      reply,
      eventStreams,
    )
    return items.started().then(
      // A generator that has the reply may have answered by itself.
      () => (isAnswered(reply) ? undefined : items.send(request)),
      (error) => onEarlyError(error, request, reply),
    )
  }

  function sendEntity(entity: ResponseEntity, request: FastifyRequest, reply: FastifyReply): ReturnType<Responder> {
    const { statusCode, headers, payload } = entity
    if (statusCode < 200)
      throw new RangeError(`${handler.description} gave the status ${statusCode}, which ends no request.`)
    reply.code(statusCode).headers(headers as Record<string, string>)
    if (reply.hasHeader('content-disposition')) watchSending(reply)
    if (!isNotModified(request, reply)) return sendBody(payload, request, reply)
    if (typeof payload === 'object' && payload !== null && !isStreamed(payload)) writer.noteVary(payload, reply)
    reply.code(304).removeHeader('content-type').removeHeader('content-length').send()
  }

  function sendBody(value: unknown, request: FastifyRequest, reply: FastifyReply): ReturnType<Responder> {
    if (value === undefined || value === null) return void reply.send()
    if (typeof value === 'object') {
      if (value instanceof Error) throw value
      if (isWebObject(value, 'Response')) return sendResponse(value as Response, reply)
      if (value instanceof ArrayBuffer) return sendBody(Buffer.from(value), request, reply)
      if (isBlob(value)) return sendBlob(value, streamType, request, reply)
      if (isFile(value))
        return opened(value).then(
          () => sendFile(value, streamType, request, reply),
          (error) => onEarlyError(error, request, reply),
        )
      if (isStream(value) && !Object(value).readableObjectMode) return sendStream(value, streamType, request, reply)
      if (Symbol.asyncIterator in value) return sendItems(value as AsyncIterable<unknown>, request, reply)
      // A generator, or what `map.values()` gives.
      if (Symbol.iterator in value && 'next' in value)
        return sendBody([...(value as Iterable<unknown>)], request, reply)
      if (!(Symbol.iterator in value || value instanceof ModelAndView || value instanceof ResponseEntity))
        dataPrototype = Object.getPrototypeOf(value)
    }
    writer.write(value, request, reply, insists || existingExchange(request)?.failure !== undefined)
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
      return writer.write(value, request, reply, insists || existingExchange(request)?.failure !== undefined)
    }
    holdStream(value, reply)
    if (reason !== undefined) throw new ResponseStatusException(status as number, reason)
    if (status !== undefined && reply.statusCode === 200) reply.code(status)
    if (value instanceof ModelAndView) return views.render(value, exchangeOf(request, reply))
    if (value instanceof ResponseEntity) return sendEntity(value, request, reply)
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

function isBlob(value: object): value is Blob {
  return isWebObject(value, 'Blob') || isWebObject(value, 'File')
}

/** Whether it is sent without a converter. */
function isStreamed(value: object): boolean {
  return isBlob(value) || Symbol.asyncIterator in value
}
