import type { MediaTypeObject, ParameterObject, RequestBodyObject, SchemaObject } from 'openapi3-ts/oas31'
import { withConstraints } from '../schemas/constraint-keywords.js'
import { asText, type FormField, formFieldsOf, isUpload } from '../schemas/form-fields.js'
import { objectSchema, type SchemaWriter } from '../schemas/schema-writer.js'
import type { Input, PathVariable } from '../web-shapes.js'
import type { DocumentedRoute } from './documented-routes.js'
import { JSON_TYPE, usualTypeOf } from './media-types.js'
import type { PathTemplate } from './path-templates.js'

const FORM = 'application/x-www-form-urlencoded'
const MULTIPART = 'multipart/form-data'
const METHODS_WITH_BODY: readonly string[] = ['POST', 'PUT', 'PATCH']

export interface RequestDescription {
  readonly parameters: ParameterObject[]
  readonly requestBody: RequestBodyObject | undefined
}

/** Where a client puts what a handler takes. The server reads `@RequestParam`s and models from query and form alike. */
export function describeRequest(
  route: DocumentedRoute,
  method: string,
  template: PathTemplate,
  writer: SchemaWriter,
): RequestDescription {
  const inputs = (from: Input['from']): Input[] => route.inputs.filter((input) => input.from === from)
  const fields = (from: Input['from']): FormField[] => inputs(from).map((input) => fieldOf(input, writer))
  const [body] = inputs('body')
  const consumes = route.consumes.filter((type) => !type.startsWith('!'))
  const variableNames = [...template.variables.values()].map(({ name }) => name)
  const modelFields = inputs('model').flatMap(({ shape }) => formFieldsOf(shape, writer))
  const unplaced = [...fields('query'), ...modelFields.filter(({ name }) => !variableNames.includes(name))]
  const parts = fields('part')

  const isMultipart = parts.length > 0 || unplaced.some(isUpload)
  const formTypes = consumes.filter((type) => type === FORM || type === MULTIPART)
  const wantsForm = isMultipart || (consumes.length > 0 ? formTypes.length > 0 : inputs('model').length > 0)
  const hasForm = wantsForm && !body && METHODS_WITH_BODY.includes(method)
  const inQuery = hasForm ? [] : unplaced.filter((field) => !isUpload(field))

  const inPath = [...fields('path'), ...modelFields]
  const parameters = [
    ...[...template.variables].map(([name, variable]) => pathParameter(name, variable, inPath)),
    ...withConditions(inQuery, route.params).map((field) => parameterOf(field, 'query')),
    ...withConditions(fields('header'), route.headers, true).map((field) => parameterOf(field, 'header')),
    ...withConditions(fields('cookie'), []).map((field) => parameterOf(field, 'cookie')),
  ]
  if (hasForm) {
    const form = [...unplaced, ...parts]
    const types = formTypes.length > 0 ? formTypes : [isMultipart ? MULTIPART : FORM]
    const content = Object.fromEntries(types.map((type) => [type, formContent(form, method)]))
    return { parameters, requestBody: { required: form.some(({ isRequired }) => isRequired), content } }
  }
  if (!body) {
    // The handler reads the body itself.
    const isTaken = consumes.length > 0 && METHODS_WITH_BODY.includes(method)
    const content = Object.fromEntries(consumes.map((type) => [type, {}]))
    return { parameters, requestBody: isTaken ? { content } : undefined }
  }
  const isForm = (type: string): boolean => type === FORM && ['object', 'schema'].includes(body.shape.kind)
  const content = (consumes.length > 0 ? consumes : [readableTypeOf(body)]).map((type) => [
    type,
    isForm(type)
      ? formContent(formFieldsOf(body.shape, writer), method)
      : { schema: writer.ofValue({ ...body, doc: undefined }) },
  ])
  return {
    parameters,
    requestBody: { description: body.doc, required: body.isRequired, content: Object.fromEntries(content) },
  }
}

function readableTypeOf({ shape, mediaTypes = [] }: Input): string {
  const usual = usualTypeOf(shape)
  return mediaTypes.includes(usual) ? usual : (mediaTypes[0] ?? '*/*')
}

function fieldOf(input: Input, writer: SchemaWriter): FormField {
  const { name, isRequired, mediaTypes } = input
  if (mediaTypes) return { name, isRequired, schema: writer.ofValue(input), style: 'part' }
  const isDocumented = input.doc !== undefined || input.isDeprecated === true
  return { name, isRequired, isDocumented, schema: writer.ofValue({ ...input, shape: asText(input.shape) }) }
}

function pathParameter(name: string, variable: PathVariable, bound: readonly FormField[]): ParameterObject {
  const { pattern, isRest } = variable
  const field = bound.find((each) => each.name === variable.name)
  const { default: _unused, ...typed } = field?.schema ?? {}
  const schema: SchemaObject = Object.keys(typed).length > 0 ? typed : { type: 'string' }
  const constraints = pattern ? [{ code: `\`${pattern.source}\``, limits: { pattern } }] : []
  const shape = { kind: schema.type === 'string' ? 'string' : 'any' } as const
  return {
    name,
    in: 'path',
    required: true,
    description: isRest ? 'Any number of segments.' : field?.isDocumented ? schema.description : undefined,
    schema: withConstraints(schema, { shape, constraints, isRequired: true }),
  }
}

/** Each name once, with what a mapping's `name` and `name=value` conditions demand of it. */
function withConditions(fields: readonly FormField[], conditions: readonly string[], anyCase = false): FormField[] {
  const keyOf = (name: string): string => (anyCase ? name.toLowerCase() : name)
  const byName = new Map<string, FormField>()
  for (const field of fields) {
    const earlier = byName.get(keyOf(field.name)) ?? field
    byName.set(keyOf(field.name), { ...earlier, isRequired: earlier.isRequired || field.isRequired })
  }
  for (const condition of conditions) {
    const [, name, value] = /^([^!=]+?)\s*(?:=(.*))?$/s.exec(condition) ?? []
    if (name === undefined) continue
    const field = byName.get(keyOf(name)) ?? { name, schema: { type: 'string' } }
    const schema: SchemaObject = value === undefined ? field.schema : { type: 'string', enum: [value] }
    byName.set(keyOf(name), { ...field, schema, isRequired: true })
  }
  return [...byName.values()]
}

function parameterOf(
  { name, schema, isRequired, style, isDocumented }: FormField,
  place: ParameterObject['in'],
): ParameterObject {
  const { description, deprecated } = schema
  const parameter: ParameterObject = {
    name,
    in: place,
    required: isRequired,
    schema,
    ...(isDocumented && { description, deprecated }),
  }
  if (style === 'map') return { ...parameter, style: 'deepObject', explode: true }
  // A cookie's name cannot be repeated.
  return place === 'cookie' && schema.type === 'array' ? { ...parameter, explode: false } : parameter
}

function formContent(fields: readonly FormField[], method: string): MediaTypeObject {
  const encodings = fields.flatMap(({ name, style }) =>
    style ? [[name, style === 'map' ? { style: 'deepObject', explode: true } : { contentType: JSON_TYPE }]] : [],
  )
  // A box that a form leaves out counts as unticked, whatever its field starts as.
  const sent = fields.map((field) =>
    field.schema.default === true && method !== 'PATCH'
      ? { ...field, schema: { ...field.schema, default: undefined } }
      : field,
  )
  return { schema: objectSchema(sent), encoding: encodings.length > 0 ? Object.fromEntries(encodings) : undefined }
}
