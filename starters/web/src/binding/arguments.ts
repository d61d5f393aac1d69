import type { FastifyRequest } from 'fastify'
import { type Class, StartupError } from 'vernal'
import { quote, ResponseStatusException } from '../http/response-status-exception.js'
import { type ParameterSource, parameterSources } from './decorators.js'

type Resolver = (request: FastifyRequest) => unknown

const BOOLEANS = new Map([
  ...['true', 'on', 'yes', '1'].map((word) => [word, true] as const),
  ...['false', 'off', 'no', '0'].map((word) => [word, false] as const),
])
const CONVERTERS = new Map<unknown, (text: string) => unknown>([
  [String, (text): string => text],
  [Number, (text): number | undefined => (/^[+-]?\d+(\.\d+)?$/.test(text) ? Number(text) : undefined)],
  [Boolean, (text): boolean | undefined => BOOLEANS.get(text.toLowerCase())],
])

/** One function for each parameter of a handler method. */
export function argumentResolvers(type: Class, method: string, place: string | undefined): Resolver[] {
  const types: Class[] = Reflect.getMetadata('design:paramtypes', type.prototype as object, method) ?? []
  return types.map((parameterType, index) => {
    const resolver = resolverFor(parameterSources.find(type, method)?.[index], parameterType)
    if (resolver) return resolver
    const problem = `It is unknown what to pass as parameter ${index + 1} of ${type.name}.${method}().`
    const fix = 'Add @RequestBody(), or @PathVariable(name) or @RequestParam(name) on a string, number or boolean.'
    throw new StartupError({ code: 'UNRESOLVABLE_PARAMETER', problem, place, fix })
  })
}

function resolverFor(source: ParameterSource | undefined, type: Class): Resolver | undefined {
  if (source?.from === 'body') return (request) => request.body
  const convert = CONVERTERS.get(type)
  if (!source || !convert) return undefined
  const { from, name, options } = source
  return (request) => {
    const [text] = [(request[from === 'path' ? 'params' : 'query'] as Record<string, string | string[]>)[name]].flat()
    if (!text && (options.default !== undefined || options.required === false)) return options.default
    if (text === undefined) throw new ResponseStatusException(400, `The parameter "${name}" is missing.`)
    const value = convert(text)
    if (value !== undefined) return value
    throw new ResponseStatusException(
      400,
      `The parameter "${name}" must be a ${type.name.toLowerCase()}, not ${quote(text)}.`,
    )
  }
}
