import type { FastifyReply, FastifyRequest } from 'fastify'
import { type Class, ExtensionPoint } from 'vernal'
import { unresolvable } from '../binding/bind-target.js'
import { isOpaque } from '../binding/declared.js'
import { parameterSources } from '../binding/decorators.js'
import { Advice } from '../handlers/advice.js'
import { Invokers } from '../handlers/invoker.js'
import type { ResponseWriters } from '../handlers/return-values.js'
import { responderFor, returnsBody, viewReader } from '../handlers/return-values.js'
import type { Action } from '../http/action.js'
import { settled } from '../http/action.js'
import { Annotation } from '../metadata/annotations.js'
import { isA } from '../metadata/bean-types.js'
import { classOf } from '../metadata/described-types.js'
import { type HandlerMethod, type MethodParameter, parametersOf } from '../metadata/handler-method.js'
import { invalidMapping } from '../metadata/invalid-mapping.js'
import { Supplied } from '../metadata/supplied.js'

const MAX_CAUSES = 8

const exceptionHandlers = new Annotation<readonly Class[]>()

/** Handles errors of these classes, or else of its parameter's class. It returns what a handler of its class would. */
export function ExceptionHandler(...errorTypes: Class[]): MethodDecorator {
  return exceptionHandlers.decorator(errorTypes)
}

/** Gets what a handler, its arguments or an interceptor threw. */
export abstract class HandlerExceptionResolver extends ExtensionPoint {
  /** Returns a `ResponseEntity` or `ModelAndView`, or sends the reply; or does neither, to pass. May be async. */
  abstract resolveException(
    error: unknown,
    request: FastifyRequest,
    reply: FastifyReply,
    handler: HandlerMethod,
  ): unknown
}

export const exceptionResolverParts = new Supplied<{ advice: Advice; invokers: Invokers; writers: ResponseWriters }>()

/** One bean's methods, by the prototype of the error class that each handles. */
type Table = Map<unknown, Action>

/** Nearest first. A library's error that has been given a `constructor` of its own counts as that class too. */
function prototypesOf(error: Error): object[] {
  const from = (first: object | null | undefined): object[] =>
    first ? [first, ...from(Object.getPrototypeOf(first))] : []
  const own = from(Object.getPrototypeOf(error))
  return [...from(error.constructor?.prototype).filter((prototype) => !own.includes(prototype)), ...own]
}

function errorClassesOf({ type, description }: MethodParameter): Class[] {
  const classes = description?.type.kind === 'union' ? description.type.options.map(classOf) : [type]
  return classes.filter((each) => isA(each, Error)) as Class[]
}

/** Runs `@ExceptionHandler` methods: the controller's own, then each advice's. In each, the nearest class wins. */
export class ExceptionHandlerExceptionResolver extends HandlerExceptionResolver {
  readonly #tables = new Map<unknown, readonly Table[]>()
  readonly #current = new WeakMap<FastifyRequest, unknown>()

  /** @internal Works a controller's handlers out at start-up, so that a mistake in one is reported then. */
  prepare(handler: HandlerMethod): readonly Table[] {
    const known = this.#tables.get(handler.bean?.name)
    if (known) return known
    const perBean = exceptionResolverParts.of(this).advice.methodsFor(handler, exceptionHandlers)
    const tables = [...perBean.slice(-1), ...perBean.slice(0, -1)].map((methods) => this.#tableOf(methods))
    this.#tables.set(handler.bean?.name, tables)
    return tables
  }

  resolveException(error: unknown, request: FastifyRequest, reply: FastifyReply, handler: HandlerMethod): unknown {
    for (const table of this.prepare(handler)) {
      for (let cause = error, depth = 0; cause instanceof Error && depth < MAX_CAUSES; cause = cause.cause, depth++) {
        for (const prototype of prototypesOf(cause)) {
          const action = table.get(prototype)
          this.#current.set(request, cause)
          if (action) return action(request, reply)
        }
      }
    }
    return undefined
  }

  #tableOf(methods: readonly (readonly [HandlerMethod, readonly Class[]])[]): Table {
    const table: Table = new Map()
    const owners = new Map<Class, HandlerMethod>()
    for (const [method, declared] of methods) {
      const types = declared.length > 0 ? declared : parametersOf(method).flatMap(errorClassesOf)
      if (types.length === 0) {
        throw unresolvable(
          `It is unknown which errors ${method.description} handles.`,
          method.place,
          'Name them: @ExceptionHandler(SomeError).',
        )
      }
      const action = this.#actionOf(method)
      for (const type of types) {
        const other = owners.get(type)
        if (other)
          throw invalidMapping(
            `${other.description} and ${method.description} both handle ${type.name}.`,
            method.place,
            'Keep one of them.',
          )
        owners.set(type, method)
        table.set(type.prototype, action)
      }
    }
    return table
  }

  #actionOf(method: HandlerMethod): Action {
    const { invokers, writers } = exceptionResolverParts.of(this)
    const error = { resolve: (request: FastifyRequest): unknown => this.#current.get(request) }
    const invoke = invokers.for(method, {
      owner: method,
      usesModel: true,
      // A first parameter that is a union of error classes reads as Object.
      override: (parameter) =>
        isA(parameter.type, Error) ||
        (parameter.index === 0 && isOpaque(parameter.type) && !parameterSources.find(parameter))
          ? error
          : undefined,
    })
    const asView = returnsBody(method) ? undefined : viewReader(method)
    const respond = responderFor(writers, method, { insists: true })
    return async (request, reply) => {
      const value = settled(invoke(request, reply), reply)
      const result = value instanceof Promise ? await value : value
      return respond(asView ? asView(result, request, reply) : result, request, reply)
    }
  }
}
