import type { DatabaseVendor } from '@vernal/starter-sql'
import type { TypeDescription } from 'vernal'
import { isOrExtends, present } from './described.js'

/** What a column holds, whatever a database calls it. */
export type Family =
  | 'integer'
  | 'decimal'
  | 'float'
  | 'boolean'
  | 'day'
  | 'instant'
  | 'time'
  | 'text'
  | 'uuid'
  | 'json'
  | 'bytes'
  | 'other'

/** What a field holds. A `structure` is an object or a list. */
export type Kind = 'string' | 'number' | 'bigint' | 'boolean' | 'date' | 'bytes' | 'structure' | 'any'

const FAMILIES: readonly (readonly [Family, RegExp])[] = [
  ['other', /\[\]$/],
  ['boolean', /^(bool(ean)?|(tinyint|bit) ?\(1\))$/],
  ['integer', /^((tiny|small|medium|big)?int(eger|[248])?|(big|small)?serial)\b/],
  ['decimal', /^(decimal|numeric)\b/],
  ['float', /^(real|double|float[48]?)\b/],
  ['day', /^date$/],
  ['instant', /^(datetime|timestamp(tz)?)\b/],
  ['time', /^time(tz)?\b/],
  ['text', /^(n?(var)?char(acter)?|(tiny|medium|long|ci)?text|clob)\b/],
  ['uuid', /^uuid$/],
  ['json', /^jsonb?$/],
  ['bytes', /^(bytea|(tiny|medium|long)?blob|(var)?binary)\b/],
]

export function familyOf(columnType: string): Family {
  return FAMILIES.find(([, pattern]) => pattern.test(columnType.toLowerCase()))?.[0] ?? 'other'
}

type PerVendor = readonly [postgresql: string, mysql: string, sqlite: string]

const TYPES: Readonly<Record<Exclude<Family, 'other'>, PerVendor>> = {
  integer: ['bigint', 'bigint', 'integer'],
  decimal: ['numeric', 'decimal', 'decimal'],
  float: ['double precision', 'double', 'double precision'],
  boolean: ['boolean', 'boolean', 'boolean'],
  day: ['date', 'date', 'date'],
  instant: ['timestamp with time zone', 'datetime', 'datetime'],
  time: ['time', 'time', 'time'],
  text: ['text', 'longtext', 'text'],
  uuid: ['uuid', 'uuid', 'varchar'],
  json: ['jsonb', 'json', 'json'],
  bytes: ['bytea', 'longblob', 'blob'],
}

/** The widest type of a family, so that what fits the field fits the column. */
export function typeFor(family: Exclude<Family, 'other'>, vendor: DatabaseVendor): string {
  return TYPES[family][(['postgresql', 'mysql', 'sqlite'] as const).indexOf(vendor)] as string
}

const HOLDERS: Readonly<Record<Kind, readonly Family[]>> = {
  string: ['text', 'uuid', 'time', 'day', 'instant', 'decimal', 'integer', 'json', 'other'],
  number: ['float', 'integer', 'decimal', 'json', 'other'],
  bigint: ['integer', 'decimal', 'other'],
  boolean: ['boolean', 'integer', 'json', 'other'],
  date: ['instant', 'day', 'other'],
  bytes: ['bytes', 'other'],
  structure: ['json', 'other'],
  any: ['json', ...FAMILIES.map(([family]) => family)],
}

/** The families whose values a field of this kind can hold. The first is the default. */
export const familiesFor = (kind: Kind): readonly Family[] => HOLDERS[kind]

export function kindOf(declared: TypeDescription): Kind {
  const type = present(declared)
  const only = (kinds: readonly Kind[]): Kind => (new Set(kinds).size === 1 ? (kinds[0] as Kind) : 'any')
  switch (type.kind) {
    case 'string':
    case 'number':
    case 'bigint':
    case 'boolean':
      return type.kind
    case 'integer':
      return 'number'
    case 'enum':
      return only(type.values.map(({ value }) => typeof value as Kind))
    case 'union':
      return only(type.options.map(kindOf))
    case 'object':
      if (type.class === Date) return 'date'
      return isOrExtends(type.class, Uint8Array) ? 'bytes' : 'structure'
    case 'list':
    case 'tuple':
    case 'map':
      return 'structure'
    default:
      return 'any'
  }
}

export function isWhole(declared: TypeDescription): boolean {
  const type = present(declared)
  return type.kind === 'integer' || (type.kind === 'enum' && type.values.every(({ value }) => Number.isInteger(value)))
}

/** The first part of a type that would come back from JSON as something else. */
export function lostInJson(declared: TypeDescription, seen: Set<TypeDescription> = new Set()): string | undefined {
  const type = present(declared)
  if (seen.has(type)) return undefined
  seen.add(type)
  const among = (parts: readonly (TypeDescription | undefined)[]): string | undefined =>
    parts.map((part) => part && lostInJson(part, seen)).find(Boolean)
  switch (type.kind) {
    case 'bigint':
    case 'promise':
    case 'stream':
      return type.kind
    case 'list':
      return type.isSet ? 'Set' : among([type.element])
    case 'map':
      return type.isMap ? 'Map' : among([type.element])
    case 'tuple':
      return among([...type.elements, type.rest])
    case 'union':
      return among(type.options)
    case 'object':
      return type.isClass || type.class
        ? (type.class?.name ?? type.name)
        : among([...type.members.map((each) => each.type), type.rest])
    default:
      return undefined
  }
}
