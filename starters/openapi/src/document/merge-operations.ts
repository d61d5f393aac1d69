import { isDeepStrictEqual } from 'node:util'
import type {
  ContentObject,
  OperationObject,
  ParameterObject,
  ReferenceObject,
  RequestBodyObject,
  ResponseObject,
  SchemaObject,
} from 'openapi3-ts/oas31'

type Schema = SchemaObject | ReferenceObject

/** An operation as it is generated, with nothing but schemas by reference. */
export interface GeneratedOperation extends OperationObject {
  tags: string[]
  parameters: ParameterObject[]
  requestBody: RequestBodyObject | undefined
  responses: Record<string, ResponseObject>
}

/** OpenAPI has one operation for a path and method. This one admits what either handler takes or gives. */
export function mergeOperations(first: GeneratedOperation, second: GeneratedOperation): GeneratedOperation {
  const bodies = [first.requestBody, second.requestBody]
  return {
    tags: [...new Set([...first.tags, ...second.tags])],
    summary: first.summary ?? second.summary,
    description: first.description ?? second.description,
    operationId: first.operationId ?? second.operationId,
    deprecated: first.deprecated && second.deprecated,
    security: mergeSecurity(first.security, second.security),
    parameters: mergeParameters(first.parameters, second.parameters),
    requestBody: bodies.some(Boolean)
      ? {
          required: bodies.every((body) => body?.required),
          content: mergeContent(first.requestBody?.content, second.requestBody?.content),
        }
      : undefined,
    responses: mergeRecords(first.responses, second.responses, (a, b) => ({
      description: a.description,
      content: (a.content ?? b.content) && mergeContent(a.content, b.content),
    })),
  }
}

type Security = OperationObject['security']

/** An empty requirement stands for a stranger. */
function mergeSecurity(first: Security, second: Security): Security {
  if (isDeepStrictEqual(first, second)) return first
  const all = [first, second].flatMap((each) => (each?.length === 0 ? [{}] : (each ?? [])))
  return all.filter((each, at) => all.findIndex((other) => isDeepStrictEqual(other, each)) === at)
}

function mergeParameters(first: readonly ParameterObject[], second: readonly ParameterObject[]): ParameterObject[] {
  const keyOf = ({ in: place, name }: ParameterObject): string =>
    `${place} ${place === 'header' ? name.toLowerCase() : name}`
  const optional = (parameters: readonly ParameterObject[]): Record<string, ParameterObject> =>
    Object.fromEntries(parameters.map((each) => [keyOf(each), { ...each, required: false }]))
  const isRequired = (key: string): boolean =>
    [first, second].every((parameters) => parameters.some((each) => keyOf(each) === key && each.required))
  return Object.values(
    mergeRecords(optional(first), optional(second), (a, b) => ({
      ...a,
      required: isRequired(keyOf(a)),
      schema: either(a.schema, b.schema),
    })),
  )
}

function mergeContent(first: ContentObject = {}, second: ContentObject = {}): ContentObject {
  return mergeRecords(first, second, (a, b) => ({
    schema: either(a.schema, b.schema),
    encoding: (a.encoding ?? b.encoding) && { ...b.encoding, ...a.encoding },
  }))
}

function mergeRecords<T>(
  first: Record<string, T>,
  second: Record<string, T>,
  both: (a: T, b: T) => T,
): Record<string, T> {
  const merged = new Map(Object.entries(first))
  for (const [key, value] of Object.entries(second))
    merged.set(key, merged.has(key) ? both(merged.get(key) as T, value) : value)
  return Object.fromEntries(merged)
}

/** Where there is no schema, everything is admitted. */
function either(first: Schema | undefined, second: Schema | undefined): Schema | undefined {
  if (!first || !second) return undefined
  const choices = ('anyOf' in first && Object.keys(first).length === 1 && first.anyOf) || [first]
  return choices.some((choice) => isDeepStrictEqual(choice, second)) ? first : { anyOf: [...choices, second] }
}
