import type { Class, PropertyType } from 'vernal'
import type { TypeDescriptor } from '../conversion/converters.js'
import { placeOfMember } from '../metadata/member-places.js'
import { memberConstraints, validMembers } from '../validation/constraints.js'
import { fieldDateFormats, fieldTypes, type TypeOptions } from './decorators.js'

/** A field or parameter whose type is sought. */
export interface Declared extends TypeOptions, Pick<TypeDescriptor, 'pattern' | 'iso'> {
  readonly label: string
  readonly designType: unknown
  /** For a field: its file and line, which only a decorator tells. */
  place?(): string | undefined
  readonly defaultValue?: unknown
  /** How to give the type where it is missing, with `%s` for the options. */
  readonly usage: string
}

/** What decorator metadata says when it knows nothing, or nothing of what is inside. */
const OPAQUE: readonly unknown[] = [undefined, Object, Function, Array, Set, Map, Promise, Symbol]

export function isOpaque(type: unknown): boolean {
  return OPAQUE.includes(type)
}

/** The class that metadata names, or else that of the default. */
export function holderOf({ designType, defaultValue }: Declared): Class | undefined {
  return isOpaque(designType) && defaultValue !== undefined && defaultValue !== null
    ? Object(defaultValue).constructor
    : (designType as Class | undefined)
}

/** The type that was named, or else what can be inferred. A list's element may be missing. */
export function typeOf(declared: Declared): PropertyType | undefined {
  if (declared.type) return declared.type
  const { defaultValue } = declared
  const holder = holderOf(declared)
  const sample =
    Array.isArray(defaultValue) && defaultValue.length > 0 ? Object(defaultValue[0]).constructor : undefined
  return holder === Array ? [sample ?? (declared.enum && String)] : isOpaque(holder) ? declared.enum && String : holder
}

/** The fields that a new instance has or a decorator names. */
export function declaredFields(type: Class, defaults: Readonly<Record<string, unknown>>): [string, Declared][] {
  const decorated = [fieldTypes, fieldDateFormats, memberConstraints, validMembers].flatMap((annotation) => [
    ...annotation.members(type).keys(),
  ])
  return [...new Set([...Object.keys(defaults), ...decorated])]
    .filter((name) => typeof defaults[name] !== 'function')
    .map((name) => [
      name,
      {
        ...fieldTypes.find(type, name),
        ...fieldDateFormats.find(type, name),
        label: `${type.name}.${name}`,
        designType: Reflect.getMetadata('design:type', type.prototype as object, name),
        place: (): string | undefined => placeOfMember(type, name),
        defaultValue: defaults[name],
        usage: '@Field(%s)',
      },
    ])
}
