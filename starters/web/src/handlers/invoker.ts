import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Class } from 'vernal'
import { parameterSources } from '../binding/decorators.js'
import { WebBindingInitializer, WebDataBinder } from '../binding/web-data-binder.js'
import { prepareParameters, requireReadableBody } from '../http/exchange.js'
import { watchSending } from '../http/sending.js'
import {
  type HandlerFunction,
  type HandlerMethod,
  type MethodParameter,
  parametersOf,
} from '../metadata/handler-method.js'
import { BindingResult } from '../validation/binding-result.js'
import { Advice } from './advice.js'
import type { Argument, ArgumentRules, Site } from './argument.js'
import { argumentFor } from './arguments.js'

export interface InvokerOptions {
  /** The mapped handler whose `@InitBinder` methods apply. */
  readonly owner: HandlerMethod
  readonly usesModel: boolean
  readonly pathVariables?: readonly string[]
  /** Is given the arguments, so that they can be described later. */
  readonly collected?: Argument[]
  /** Supplies a parameter ahead of the usual rules, as the error for an `@ExceptionHandler`. */
  override?(parameter: MethodParameter): Argument | undefined
}

type Methods = Record<string, (...args: unknown[]) => unknown>

/** Makes the functions that resolve a method's arguments and call it. */
export class Invokers {
  readonly #rules: ArgumentRules
  readonly #initializer: WebBindingInitializer
  readonly #advice: Advice

  constructor(rules: ArgumentRules, initializer: WebBindingInitializer, advice: Advice) {
    this.#rules = rules
    this.#initializer = initializer
    this.#advice = advice
  }

  for(handler: HandlerMethod, options: InvokerOptions): HandlerFunction {
    const { methodName, target } = handler
    if (methodName === undefined)
      return (request, reply) => (target() as HandlerFunction)(requireReadableBody(request), watchSending(reply))

    const parameters = parametersOf(handler)
    const sites = parameters.map(
      (parameter): Site => ({
        rules: this.#rules,
        handler,
        parameter,
        label: `parameter ${parameter.description?.name ? `"${parameter.description.name}"` : parameter.index + 1} of ${handler.description}`,
        hasBindingResult: parameters[parameter.index + 1]?.type === BindingResult,
        takesBody: parameters.some((other) => parameterSources.find(other)?.from === 'body'),
        usesModel: options.usesModel,
        pathVariables: options.pathVariables,
        binderFor: (objectName, type) => binderFor(this.#initializer, this.#advice, options.owner, objectName, type),
      }),
    )
    const args = sites.map((site, index) => options.override?.(site.parameter) ?? argumentFor(site, sites[index - 1]))
    options.collected?.push(...args)
    return calling(target, methodName, args)
  }
}

export function binderFor(
  initializer: WebBindingInitializer,
  advice: Advice,
  owner: HandlerMethod,
  objectName: string,
  type: Class,
): WebDataBinder {
  const binder = new WebDataBinder(objectName, type)
  initializer.initBinder(binder)
  advice.initBinder(binder, owner)
  return binder
}

/** It waits only where an argument makes it. */
function calling(target: () => unknown, methodName: string, args: readonly Argument[]): HandlerFunction {
  if (args.length === 0) return () => (target() as Methods)[methodName]?.()

  function proceed(values: unknown[], from: number, request: FastifyRequest, reply: FastifyReply): unknown {
    for (let index = from; index < args.length; index++) {
      const argument = args[index] as Argument
      const value = argument.resolve(request, reply)
      if (argument.mayWait && value instanceof Promise) return resume(value, values, index, request, reply)
      values[index] = value
    }
    return (target() as Methods)[methodName]?.(...values)
  }

  // Apart from the loop, whose variables a closure would move to the heap for every request.
  function resume(
    waiting: Promise<unknown>,
    values: unknown[],
    index: number,
    request: FastifyRequest,
    reply: FastifyReply,
  ): unknown {
    return waiting.then((value) => proceed(values.with(index, value), index + 1, request, reply))
  }

  const call: HandlerFunction = (request, reply) => proceed(new Array(args.length), 0, request, reply)
  if (!args.some(({ readsParameters }) => readsParameters)) return call
  return (request, reply) => {
    const reading = prepareParameters(request, reply)
    return reading ? reading.then(call.bind(undefined, request, reply)) : call(request, reply)
  }
}
