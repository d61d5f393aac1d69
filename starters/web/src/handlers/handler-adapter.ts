import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Class, Duration } from 'vernal'
import { modelMethods } from '../binding/decorators.js'
import { settled } from '../http/action.js'
import { exchangeOf } from '../http/exchange.js'
import { Model } from '../http/model.js'
import { ResponseStatusException } from '../http/response-status-exception.js'
import { andThen } from '../metadata/awaitable.js'
import { mappings } from '../metadata/controllers.js'
import { type HandlerFunction, type HandlerMethod, parametersOf } from '../metadata/handler-method.js'
import { Supplied } from '../metadata/supplied.js'
import { type DeclaredResults, narrowResult } from '../results/declared-results.js'
import { restoreFlash } from '../session/flash.js'
import { Advice } from './advice.js'
import type { Argument } from './argument.js'
import { Invokers } from './invoker.js'
import { modelContributor } from './model-methods.js'
import { returnsBody } from './return-values.js'
import { holdStream } from './streams.js'

/** The arguments of each prepared handler, and of the `@ModelAttribute` methods that run before it. */
export const preparedArguments = new WeakMap<HandlerMethod, readonly Argument[]>()

export const adapterParts = new Supplied<{
  advice: Advice
  invokers: Invokers
  results: DeclaredResults
  timeout: Duration | undefined
  strictModelAttributes: boolean
}>()

/** Turns a handler into the function that calls it. Subclass it, through `WebMvcRegistrations`, to wrap every call. */
export class RequestMappingHandlerAdapter {
  /** Called once for each mapping, at start-up. The function gives the handler's return value, or a promise of it. */
  prepare(handler: HandlerMethod, pathVariables: readonly string[]): HandlerFunction {
    const { advice, invokers, results, timeout, strictModelAttributes } = adapterParts.of(this)
    const contributors = advice
      .methodsFor(handler, modelMethods)
      .flat()
      .filter(([{ beanType, methodName }]) => handler.beanType && !mappings.find(beanType as Class, methodName))
    const rendersViews = !returnsBody(handler)
    const usesModel =
      rendersViews || contributors.length > 0 || parametersOf(handler).some(({ type }) => type === Model)
    const collected: Argument[] = []
    preparedArguments.set(handler, collected)
    const plain = invokers.for(handler, { owner: handler, usesModel, pathVariables, collected })
    const declared = mayWrapResults(this) ? results.of(handler, !rendersViews) : undefined
    const invoke: HandlerFunction = declared
      ? (request, reply) => andThen(settled(plain(request, reply), reply), (value) => narrowResult(value, declared))
      : plain
    const before = contributors.map(([method, { name }]) => {
      const own: Argument[] = []
      const contribute = invokers.for(method, { owner: handler, usesModel, collected: own })
      collected.push(...own)
      return modelContributor(contribute, method, name, strictModelAttributes ? undefined : own)
    })
    if (rendersViews) before.unshift((request, reply) => restoreFlash(exchangeOf(request, reply)))

    function proceed(from: number, request: FastifyRequest, reply: FastifyReply): unknown {
      const step = before[from]
      return step ? andThen(step(request, reply), () => proceed(from + 1, request, reply)) : invoke(request, reply)
    }
    const call: HandlerFunction = before.length === 0 ? invoke : (request, reply) => proceed(0, request, reply)
    return timeout ? withTimeout(call, timeout) : call
  }
}

/** A subclass may put a result into an envelope, so it gets each with nothing but the declared members already. */
export function mayWrapResults(adapter: RequestMappingHandlerAdapter): boolean {
  return adapter.constructor !== RequestMappingHandlerAdapter
}

function withTimeout(call: HandlerFunction, timeout: Duration): HandlerFunction {
  return (request, reply) => {
    const result = settled(call(request, reply), reply)
    if (!(result instanceof Promise)) return result
    return new Promise((resolve, reject) => {
      const timer = setTimeout(
        () => reject(new ResponseStatusException(503, `The handler did not answer within ${timeout}.`)),
        timeout.millis,
      )
      result.then((value) => resolve(holdStream(value, reply)), reject).finally(() => clearTimeout(timer))
    })
  }
}
