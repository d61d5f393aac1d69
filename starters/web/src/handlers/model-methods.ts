import type { FastifyRequest } from 'fastify'
import type { Class, TypeDescription } from 'vernal'
import { isOpaque } from '../binding/declared.js'
import { settled } from '../http/action.js'
import { exchangeOf } from '../http/exchange.js'
import { parameterOf } from '../http/request-parameters.js'
import { andThen } from '../metadata/awaitable.js'
import { present } from '../metadata/described-types.js'
import { descriptionOf, type HandlerFunction, type HandlerMethod, returnTypeOf } from '../metadata/handler-method.js'
import type { PathVariables } from '../paths/path-pattern.js'
import type { Argument } from './argument.js'

/**
 * Puts the result of a `@ModelAttribute` method into the model, or notes that it has found nothing. With `keys`, the
 * method's arguments, that is noted only if the request has given it something to look for.
 */
export function modelContributor(
  invoke: HandlerFunction,
  method: HandlerMethod,
  given: string | undefined,
  keys: readonly Argument[] | undefined,
): HandlerFunction {
  const names = given === undefined ? namesOf(method) : [given]
  const hasLooked = keys ? sendsAny(keys) : (): boolean => true
  return (request, reply) => {
    const { model, failure } = exchangeOf(request, reply)
    // A flash attribute or a forward has supplied it already. An error page must not depend on what may have failed.
    if (model.containsAttribute(names[0] as string) || failure) return undefined
    return andThen(settled(invoke(request, reply), reply), (value) => {
      for (const name of names) {
        if (value !== undefined && (name === names[0] || !model.containsAttribute(name)))
          model.addAttribute(name, value)
        if ((value === undefined || value === null) && hasLooked(request)) model.notFound.add(name)
      }
    })
  }
}

/** After its class, or else the method. Only a recorded type tells the class behind a promise or a union. */
function namesOf(method: HandlerMethod): string[] {
  const { methodName = '' } = method
  const lower = (name: string): string => name.replace(/^./, (first) => first.toLowerCase())
  const returned = returnTypeOf(method)
  if (!isOpaque(returned) && ![String, Number, Boolean].includes(returned as never))
    return [lower((returned as Class).name)]
  const recorded = objectNameOf(descriptionOf(method)?.returns)
  return [...new Set([methodName, recorded ? lower(recorded) : methodName])]
}

function objectNameOf(declared: TypeDescription | undefined): string | undefined {
  const type = declared && present(declared)
  return type?.kind === 'promise' ? objectNameOf(type.element) : type?.kind === 'object' ? type.name : undefined
}

function sendsAny(keys: readonly Argument[]): (request: FastifyRequest) => boolean {
  const inputs = keys.flatMap((argument) => argument.describe?.() ?? [])
  return (request) =>
    inputs.some(({ from, name }) =>
      from === 'path' ? (request.params as PathVariables)[name] : from === 'query' && parameterOf(request, name),
    )
}
