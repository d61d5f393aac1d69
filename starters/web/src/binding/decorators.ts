import { Annotation } from '../routing/annotations.js'

/** Options of a parameter that takes one named value of the request. */
export interface ValueOptions {
  /** With `false`, an absent value gives `undefined` and not a 400. */
  readonly required?: boolean
  /** Stands in for an absent or empty value. */
  readonly default?: unknown
}

export type ParameterSource =
  { readonly from: 'path' | 'query'; readonly name: string; readonly options: ValueOptions } | { readonly from: 'body' }

export const parameterSources = new Annotation<ParameterSource[]>()

function source(value: ParameterSource): ParameterDecorator {
  return (target, member, index) =>
    parameterSources.set(target, member, Object.assign(parameterSources.own(target, member) ?? [], { [index]: value }))
}

/** A variable of the path pattern, converted to the parameter's type. */
export function PathVariable(name: string, options: ValueOptions = {}): ParameterDecorator {
  return source({ from: 'path', name, options })
}

/** A query parameter, converted to the parameter's type. */
export function RequestParam(name: string, options: ValueOptions = {}): ParameterDecorator {
  return source({ from: 'query', name, options })
}

/** The parsed request body. */
export function RequestBody(): ParameterDecorator {
  return source({ from: 'body' })
}
