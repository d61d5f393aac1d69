import type { SchemaObject } from 'openapi3-ts/oas31'
import type { StandardSchema } from '../web-shapes.js'
import type { Components, Direction } from './components.js'

/** What Standard JSON Schema adds to a Standard Schema. */
interface JsonSchemaSupport {
  readonly vendor?: string
  readonly jsonSchema?: Record<Direction, (options: { target: string; libraryOptions: unknown }) => object>
}

interface Generated extends SchemaObject {
  readonly $schema?: string
  readonly $id?: string
  readonly $defs?: Readonly<Record<string, SchemaObject>>
}

export interface ConvertedSchema {
  /** To put where the schema is used. */
  readonly schema: SchemaObject
  /** The same with its properties in reach, where `schema` is only a reference. */
  readonly resolved: SchemaObject
}

/** Without these, one date or custom check makes the library refuse the whole schema. */
const LENIENCE: Readonly<Record<string, object>> = { zod: { unrepresentable: 'any' }, valibot: { errorMode: 'ignore' } }

/**
 * Asks a schema's library for JSON Schema, and moves its definitions into the components.
 * @throws Error with the reason, if it gives none.
 */
export function convertSchema(standard: StandardSchema, direction: Direction, components: Components): ConvertedSchema {
  const { vendor = '', jsonSchema } = standard['~standard'] as JsonSchemaSupport
  if (!jsonSchema) {
    const fix = vendor === 'valibot' ? '; wrap it in toStandardJsonSchema() of @valibot/to-json-schema' : ''
    throw new Error(`it does not implement Standard JSON Schema${fix}`)
  }
  const text = JSON.stringify(jsonSchema[direction]({ target: 'draft-2020-12', libraryOptions: LENIENCE[vendor] }))
  const { $schema, $id, $defs = {}, ...root }: Generated = JSON.parse(text)

  const moved = new Map<string | undefined, { $ref: string; schema?: SchemaObject }>()
  /** Without a name, the root. */
  function move(name: string | undefined): { $ref: string; schema?: SchemaObject } {
    const known = moved.get(name)
    if (known) return known
    // Libraries number the definitions that have no name.
    const { $ref, define } = components.reserve(/^[a-z]/i.test(name ?? '') ? (name as string) : '', direction)
    const entry = { $ref, schema: {} }
    moved.set(name, entry)
    entry.schema = relinked((name === undefined ? root : $defs[name]) ?? {})
    define(entry.schema)
    return entry
  }
  function relinked(schema: SchemaObject): SchemaObject {
    return JSON.parse(JSON.stringify(schema), (key, value: unknown) => {
      if (key !== '$ref' || typeof value !== 'string' || !value.startsWith('#')) return value
      const { name, rest } = parseReference(value)
      return move(name).$ref + rest
    })
  }

  const schema = relinked(root)
  const resolved = root.$ref ? moved.get(parseReference(root.$ref).name)?.schema : undefined
  const self = moved.get(undefined)
  return { schema: self ? { $ref: self.$ref } : schema, resolved: resolved ?? schema }
}

function parseReference(reference: string): { name: string | undefined; rest: string } {
  const [, name, rest = ''] = /^#(?:\/\$defs\/([^/]+))?(.*)$/s.exec(reference) ?? []
  return { name: name && decodeURIComponent(name).replaceAll('~1', '/').replaceAll('~0', '~'), rest }
}
