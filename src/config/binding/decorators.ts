import '../../diagnostics/reflection.js'
import { requireLegacyDecorators } from '../../diagnostics/decorator-mode.js'
import { SourcePlace } from '../../diagnostics/source-place.js'
import { failure } from '../../diagnostics/startup-error.js'
import type { Class } from '../../types/description.js'
import type { DataSize, DataUnit } from './data-size.js'
import type { Duration, DurationUnit } from './duration.js'

export type { Class }

/**
 * What a setting binds to: `String`, `Number`, `Boolean`, `BigInt`, `Date`, `URL`, `Duration`, `DataSize`, a class of
 * further settings, `[T]` for a list or `{ map: T }` for a map.
 */
export type PropertyType = Class | readonly [PropertyType] | { readonly map: PropertyType }

/** How a setting is read and checked. On a list or map, the options for single values apply to each of its values. */
export interface PropertyOptions {
  /** Shown by editors, `vernal explain` and the key reference. */
  readonly doc?: string
  /** Goes before the declared type. Without recorded types, lists, maps and unions need it. */
  readonly type?: PropertyType
  /** Stop start-up if there is no value, or an empty one. */
  readonly required?: boolean
  /** Mask the value in every report. Keys named like passwords, tokens and keys are masked anyway. */
  readonly secret?: boolean
  /** The allowed values, as an array or a TypeScript enum. Letter case, `-` and `_` are ignored in reading one. */
  readonly enum?: readonly (string | number)[] | Readonly<Record<string, string | number>>
  /** Turns the text into a value of any type. What it throws is reported as the reason. */
  readonly convert?: (text: string) => unknown
  /** The unit of a `Duration` or `DataSize` written as a bare number. Milliseconds and bytes otherwise. */
  readonly unit?: DurationUnit | DataUnit
  /** A whole number (`int`), one from 0 (`nat`), or one from 0 to 65535 (`port`). */
  readonly format?: 'int' | 'nat' | 'port'
  readonly min?: number | bigint | Date | Duration | DataSize
  readonly max?: number | bigint | Date | Duration | DataSize
  readonly minLength?: number
  readonly maxLength?: number
  readonly pattern?: RegExp
  /** The fewest values that a list or map may have. */
  readonly minItems?: number
  /** The most values that a list or map may have. */
  readonly maxItems?: number
  /** A check of the whole value. It returns what is wrong, or nothing. */
  validate?(value: never): string | undefined
}

interface Declaration<T> {
  readonly value: T
  readonly place: SourcePlace | undefined
}

const prefixes = new WeakMap<Class, Declaration<string>>()
const methodPrefixes = new WeakMap<Class, Map<string | symbol, Declaration<string>>>()
const properties = new WeakMap<Class, Map<string, Declaration<PropertyOptions>>>()

/**
 * Makes a class a bean whose fields are bound from the keys below `prefix`. Its field values are the defaults.
 * On a `@Bean` method, it binds the object that the method returns in the same way.
 */
export function ConfigurationProperties(prefix: string): ClassDecorator & MethodDecorator {
  return (target: object, member?: string | symbol) => {
    requireLegacyDecorators(member)
    const owner = (typeof target === 'function' ? target : target.constructor) as Class
    const place = SourcePlace.ofDecorated()
    if (typeof prefix !== 'string' || !/^[\w-]+(\.[\w-]+)*$/.test(prefix)) {
      throw failure('INVALID_DECLARATION', {
        problem: `${JSON.stringify(prefix)} cannot be the prefix of ${owner.name}${member ? `.${String(member)}()` : ''}.`,
        place: place?.toString(),
        fix: "Use names with dots between them, as in @ConfigurationProperties('acme.mail').",
      })
    }
    const declaration = { value: prefix, place }
    if (member === undefined) prefixes.set(owner, declaration)
    else methodPrefixes.set(owner, (methodPrefixes.get(owner) ?? new Map()).set(member, declaration))
  }
}

/** Describes a field of a properties class. A field with a plain default and no constraints needs none. */
export function Property(options: PropertyOptions = {}): PropertyDecorator {
  return (target, name) => {
    requireLegacyDecorators(name)
    const declared = properties.get(target.constructor) ?? new Map()
    properties.set(target.constructor, declared.set(String(name), { value: options, place: SourcePlace.ofDecorated() }))
  }
}

export function prefixOf(type: Class): Declaration<string> | undefined {
  return prefixes.get(type)
}

/** The methods of a class that have a prefix, inherited ones included. */
export function prefixedMethods(type: Class): Map<string | symbol, Declaration<string>> {
  const parent: unknown = Object.getPrototypeOf(type)
  return new Map([
    ...(typeof parent === 'function' ? prefixedMethods(parent) : []),
    ...(methodPrefixes.get(type) ?? []),
  ])
}

/** The `@Property` fields of a class, inherited ones included. */
export function declaredProperties(type: Class): Map<string, Declaration<PropertyOptions>> {
  const parent: unknown = Object.getPrototypeOf(type)
  const inherited = typeof parent === 'function' ? declaredProperties(parent) : []
  return new Map([...inherited, ...(properties.get(type) ?? [])])
}
