import type { SchemaObject } from 'openapi3-ts/oas31'
import type { ObjectShape, Shape, Value } from '../web-shapes.js'
import type { Property, SchemaWriter } from './schema-writer.js'

/** Classes that refer to each other have a vast number of paths. */
const MAX_DEPTH = 4

export interface FormField extends Property {
  /** A `map` is sent as `name[key]`, and a `part` as a document of its own. */
  readonly style?: 'map' | 'part' | undefined
}

/** The names by which a query or form fills an object: `department.id`, `items[0].qty`. */
export function formFieldsOf(shape: Shape, writer: SchemaWriter): FormField[] {
  if (shape.kind === 'object') return fieldsOfObject(shape, '', true, [])
  if (shape.kind !== 'schema') return []
  const { properties = {}, required = [] } = writer.ofStandard(shape.schema).resolved
  return Object.entries(properties).map(([name, schema]) => ({
    name,
    schema: schema as SchemaObject,
    isRequired: required.includes(name),
  }))

  function fieldsOfObject(
    object: ObjectShape,
    prefix: string,
    isNeeded: boolean,
    above: readonly Shape[],
  ): FormField[] {
    if (above.includes(object) || above.length >= MAX_DEPTH) return []
    return [...object.fields].flatMap(([name, field]) =>
      fieldsOfValue(field, prefix + name, isNeeded && field.isRequired, [...above, object]),
    )
  }

  function fieldsOfValue(value: Value, name: string, isRequired: boolean, above: readonly Shape[]): FormField[] {
    const inner = asText(value.shape)
    if (inner.kind === 'object') return fieldsOfObject(inner, `${name}.`, isRequired, above)
    if ('element' in inner && (inner.element.kind === 'object' || 'element' in inner.element)) {
      const item: Value = { shape: inner.element, isRequired: false, constraints: [] }
      const isList = inner.kind === 'list'
      return fieldsOfValue(item, `${name}[${isList ? 0 : 'key'}]`, isRequired && isList, above)
    }
    const schema = writer.ofValue({ ...value, shape: inner })
    return [{ name, schema, isRequired, style: inner.kind === 'map' ? 'map' : undefined }]
  }
}

/** Where a converter takes text for a class, that is how a query or form gives it. */
export function asText(shape: Shape): Shape {
  if ('element' in shape) return { ...shape, element: asText(shape.element) }
  return (shape.kind === 'object' && shape.asText) || shape
}

export function isUpload({ schema }: Property): boolean {
  return [schema, schema.items].some((each) => Object(each).format === 'binary')
}
