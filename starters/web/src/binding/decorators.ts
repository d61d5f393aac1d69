import type { FastifyReply, FastifyRequest } from 'fastify'
import type { PropertyType } from 'vernal'
import type { TypeDescriptor } from '../conversion/converters.js'
import { Annotation, type Member, ParameterAnnotation } from '../metadata/annotations.js'
import type { MethodParameter } from '../metadata/handler-method.js'
import { notePlace } from '../metadata/member-places.js'
import { rememberMethod } from '../metadata/parameter-defaults.js'
import { type StandardSchema } from '../metadata/standard-schema.js'
import { isSchema } from '../validation/standard-schema.js'

/** Goes before the declared type. Without recorded types, it says what decorator metadata does not. */
export interface TypeOptions {
  /** A class, `[Class]` for a list, or `{ map: Class }`. `Object` takes JSON as it is. */
  readonly type?: PropertyType
  /** The allowed values, as an array or a TypeScript enum. */
  readonly enum?: TypeDescriptor['enum']
}

/** Options of a parameter that takes one value of the request. */
export interface ValueOptions extends TypeOptions {
  /** With `false`, an absent value gives `undefined` and not a 400. */
  readonly required?: boolean
  /** Stands in for an absent or empty value. */
  readonly default?: unknown
}

/** Options of a parameter that takes a bound object. */
export interface ObjectOptions extends Pick<ValueOptions, 'type' | 'required'> {
  /** Validates the data, and gives its output in place of an instance. */
  readonly schema?: StandardSchema
}

export type NamedSource = 'path' | 'query' | 'header' | 'cookie' | 'attribute' | 'session'
export type Resolve = (request: FastifyRequest, reply: FastifyReply, parameter: MethodParameter) => unknown

export type ParameterSource =
  | { readonly from: NamedSource; readonly name: string | undefined; readonly options: ValueOptions }
  | { readonly from: 'body' | 'part' | 'model'; readonly name: string | undefined; readonly options: ObjectOptions }
  | { readonly from: 'request' | 'reply' }
  | { readonly from: 'custom'; readonly resolve: Resolve }

type DateOptions = Pick<TypeDescriptor, 'pattern' | 'iso'>

export const parameterSources = new ParameterAnnotation<ParameterSource>()
export const parameterDateFormats = new ParameterAnnotation<DateOptions>()
export const fieldDateFormats = new Annotation<DateOptions>()
export const fieldTypes = new Annotation<TypeOptions>()
export const modelMethods = new Annotation<{ name: string | undefined }>()
export const binderMethods = new Annotation<readonly string[]>()

function source(value: ParameterSource): ParameterDecorator {
  return (target, member, index) => {
    rememberMethod(target, member)
    parameterSources.set(target, member, index, value)
  }
}

function objectOptions(given: StandardSchema | ObjectOptions = {}): ObjectOptions {
  return isSchema(given) ? { schema: given } : given
}

/** A variable of the path pattern. The name is the parameter's by default, and an object takes all of them. */
export function PathVariable(name?: string, options: ValueOptions = {}): ParameterDecorator {
  return source({ from: 'path', name, options })
}

/** A query parameter, form field or uploaded file. The name is the parameter's by default, and an object takes all of them. */
export function RequestParam(name?: string, options: ValueOptions = {}): ParameterDecorator {
  return source({ from: 'query', name, options })
}

/** A request header. The name is the parameter's by default, and an object takes all of them. */
export function RequestHeader(name?: string, options: ValueOptions = {}): ParameterDecorator {
  return source({ from: 'header', name, options })
}

/** A cookie's value. The name is the parameter's by default, and an object takes all of them. */
export function CookieValue(name?: string, options: ValueOptions = {}): ParameterDecorator {
  return source({ from: 'cookie', name, options })
}

/** An entry of `RequestContext.attributes`, or a property that a Fastify plugin has put on the request. */
export function RequestAttribute(
  name?: string,
  options: Pick<ValueOptions, 'required' | 'default'> = {},
): ParameterDecorator {
  return source({ from: 'attribute', name, options })
}

/** A value in the session. */
export function SessionAttribute(
  name?: string,
  options: Pick<ValueOptions, 'required' | 'default'> = {},
): ParameterDecorator {
  return source({ from: 'session', name, options })
}

/** The request body, read by a message converter and bound to the parameter's type, or checked by a schema. */
export function RequestBody(schemaOrOptions?: StandardSchema | ObjectOptions): ParameterDecorator {
  return source({ from: 'body', name: undefined, options: objectOptions(schemaOrOptions) })
}

/** One part of a multipart request: a `MultipartFile`, text, or an object that is read as a body would be. */
export function RequestPart(name?: string, schemaOrOptions?: StandardSchema | ObjectOptions): ParameterDecorator {
  return source({ from: 'part', name, options: objectOptions(schemaOrOptions) })
}

/**
 * On a parameter, binds the query, form and path variables to an object, and adds that to the model.
 * On a method, adds its result to the model before each handler of the controller.
 */
export function ModelAttribute(
  nameOrSchema?: string | StandardSchema,
  schema?: StandardSchema,
): ParameterDecorator & MethodDecorator {
  const name = typeof nameOrSchema === 'string' ? nameOrSchema : undefined
  const options = objectOptions(typeof nameOrSchema === 'string' ? schema : nameOrSchema)
  return (target: object, member: Member, index?: unknown) => {
    if (typeof index === 'number') parameterSources.set(target, member, index, { from: 'model', name, options })
    else modelMethods.set(target, member, { name })
  }
}

/** Fastify's request. */
export function Req(): ParameterDecorator {
  return source({ from: 'request' })
}

/** Fastify's reply. A handler that sends with it must have done so by the time it returns, or must return it. */
export function Res(): ParameterDecorator {
  return source({ from: 'reply' })
}

/** Makes a parameter decorator of your own. `resolve` may be async. */
export function argument(resolve: Resolve): ParameterDecorator {
  return source({ from: 'custom', resolve })
}

/** Names the type of a bound class's field. Without recorded types, it also makes the field known, as any decorator does. */
export function Field(options: TypeOptions = {}): PropertyDecorator {
  return (target, member) => {
    notePlace(target, member)
    fieldTypes.set(target, member, options)
  }
}

/** The format of a date field or parameter: a Java-style pattern such as `dd/MM/yyyy`, or one of the ISO forms. */
export function DateTimeFormat(format: string | DateOptions): PropertyDecorator & ParameterDecorator {
  const options = typeof format === 'string' ? { pattern: format } : format
  return (target: object, member: Member, index?: unknown) => {
    notePlace(target, member)
    if (typeof index === 'number') parameterDateFormats.set(target, member, index, options)
    else fieldDateFormats.set(target, member, options)
  }
}

/** Marks a method that adjusts a `WebDataBinder`, for the named objects or for all. It is called at start-up. */
export function InitBinder(...objectNames: string[]): MethodDecorator {
  return binderMethods.decorator(objectNames)
}
