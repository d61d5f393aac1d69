import type { SchemaObject } from 'openapi3-ts/oas31'
import type { ObjectShape, Shape, Value } from '../web-shapes.js'
import type { Property, SchemaWriter } from './schema-writer.js'

/** Classes that refer to each other have a vast number of paths. */
const MAX_DEPTH = 4
/** A list may be its own element. */
const MAX_NAME_LENGTH = 200

export interface FormField extends Property {
  /** A `map` is sent as `name[key]`, and a `part` as a document of its own. */
  readonly style?: 'map' | 'part' | undefined
  /** Whether a doc comment describes it. */
  readonly isDocumented?: boolean
}

/** The names by which a query or form fills an object: `department.id`, `items[0].qty`. */
export function formFieldsOf(shape: Shape, writer: SchemaWriter): FormField[] {
  if (shape.kind === 'object') return fieldsOfObject(shape, '', true, [])
  // A form has the fields of all options, and needs none for certain.
  if (shape.kind === 'union')
    return shape.options
      .flatMap((option) => formFieldsOf(option, writer))
      .map((field) => ({ ...field, isRequired: false }))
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
    if (above.includes(inner)) return []
    if (inner.kind === 'union' && inner.options.some(({ kind }) => kind === 'object'))
      return inner.options.flatMap((shape) => fieldsOfValue({ ...value, shape }, name, false, [...above, inner]))
    if (
      'element' in inner &&
      (hasFields(inner.element) || 'element' in inner.element) &&
      name.length < MAX_NAME_LENGTH
    ) {
      const item: Value = { shape: inner.element, isRequired: false, constraints: [] }
      const isList = inner.kind === 'list'
      return fieldsOfValue(item, `${name}[${isList ? 0 : 'key'}]`, isRequired && isList, above)
    }
    const schema = writer.ofValue({ ...value, shape: inner })
    const isDocumented = value.doc !== undefined || value.isDeprecated === true
    return [{ name, schema, isRequired, isDocumented, style: inner.kind === 'map' ? 'map' : undefined }]
  }
}

function hasFields(shape: Shape): boolean {
  return shape.kind === 'object' || (shape.kind === 'union' && shape.options.some(hasFields))
}

/** Where a converter takes text for a class, that is how a query or form gives it. Text is never null. */
export function asText(shape: Shape, above: readonly Shape[] = []): Shape {
  if (above.includes(shape)) return shape
  if (shape.kind === 'union') {
    const [only, ...others] = shape.options.filter(({ kind }) => kind !== 'null')
    return only && others.length === 0 ? asText(only, above) : shape
  }
  const element = 'element' in shape && asText(shape.element, [...above, shape])
  if (element && element !== shape.element) return { ...shape, name: '', element }
  return (shape.kind === 'object' && shape.asText) || shape
}

export function isUpload({ schema }: Property): boolean {
  return [schema, schema.items].some((each) => Object(each).format === 'binary')
}
