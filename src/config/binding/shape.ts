import { failure, type StartupError } from '../../diagnostics/startup-error.js'
import { idOf, kebabCase } from '../key.js'
import { type Class, declaredProperties, type PropertyOptions, type PropertyType, prefixOf } from './decorators.js'
import { type Scalar, scalarFor } from './scalars.js'

/** The structure that a key binds to, worked out once from a class's fields, defaults and metadata. */
export type Shape = Scalar | ListShape | MapShape | ObjectShape
export interface ListShape {
  readonly kind: 'list'
  readonly element: Shape
  readonly asSet: boolean
}
export interface MapShape {
  readonly kind: 'map'
  readonly element: Shape
  readonly asMap: boolean
}
export interface ObjectShape {
  readonly kind: 'object'
  readonly type: Class
}

export interface Field {
  readonly name: string
  /** The name in kebab case, as docs and reports spell it. */
  readonly key: string
  readonly id: string
  readonly shape: Shape
  readonly options: PropertyOptions
}

/** What is known about a field or parameter whose type is sought. */
export interface Member {
  readonly label: string
  readonly place: { toString(): string } | undefined
  readonly options: PropertyOptions
  readonly designType: unknown
  readonly defaultValue?: unknown
  /** How to give the type where it is missing, with `%s` for the options. */
  readonly usage: string
}

/** What decorator metadata says when it knows nothing, or nothing of what is inside. */
const OPAQUE: readonly unknown[] = [undefined, Object, Function, Array, Set, Map, Promise, Symbol]

const fieldsByClass = new WeakMap<Class, readonly Field[]>()

export function instantiate(type: Class): Record<string, unknown> {
  return Reflect.construct(type, [])
}

export function fieldsOf(type: Class): readonly Field[] {
  const known = fieldsByClass.get(type)
  if (known) return known
  const classPlace = prefixOf(type)?.place
  if (type.length > 0) {
    throw failure('INVALID_DECLARATION', {
      problem: `Settings cannot be bound to ${type.name}, because its constructor takes arguments.`,
      place: classPlace?.toString(),
      fix: 'Give the class fields with defaults and no constructor, or read it from text with @Property({ convert }).',
    })
  }
  const defaults = instantiate(type)
  const declared = declaredProperties(type)
  const names = [...new Set([...Object.keys(defaults), ...declared.keys()])]
  const fields = names
    .filter((name) => declared.has(name) || typeof defaults[name] !== 'function')
    .map((name): Field => {
      const options = declared.get(name)?.value ?? {}
      const shape = shapeOf({
        label: `${type.name}.${name}`,
        place: declared.get(name)?.place ?? classPlace,
        options,
        designType: Reflect.getMetadata('design:type', type.prototype as object, name),
        defaultValue: defaults[name],
        usage: '@Property(%s)',
      })
      return { name, key: kebabCase(name), id: idOf(name), shape, options }
    })
  fieldsByClass.set(type, fields)
  return fields
}

export function shapeOf(member: Member): Shape {
  const { options, designType, defaultValue } = member
  const holder = OPAQUE.includes(designType) ? (classOf(defaultValue) ?? designType) : designType

  function describe(type: PropertyType | undefined, outermost: boolean): Shape {
    if (Array.isArray(type))
      return { kind: 'list', element: describe(type[0], false), asSet: outermost && holder === Set }
    if (typeof type === 'object' && 'map' in type) {
      return { kind: 'map', element: describe(type.map, false), asMap: outermost && holder === Map }
    }
    const scalar = scalarFor(type, options)
    if (scalar) return scalar
    if (typeof type !== 'function' || OPAQUE.includes(type)) throw unknownType(member, holder)
    if (type === RegExp) throw unknownType(member, type)
    return { kind: 'object', type }
  }

  if (options.type) return describe(options.type, true)
  if (holder !== Array && holder !== Set) return describe(holder as Class, true)
  const elementTypes = new Set(Array.from((defaultValue ?? []) as Iterable<unknown>, classOf))
  return describe([(elementTypes.size === 1 ? [...elementTypes][0] : undefined) as Class], true)
}

function classOf(value: unknown): unknown {
  return value === undefined || value === null ? undefined : Object(value).constructor
}

function unknownType({ label, place, usage, defaultValue }: Member, holder: unknown): StartupError {
  const use = (options: string): string => usage.replace('%s', options)
  let cause = 'TypeScript records none for an inferred type, a union, an interface or a field without a decorator'
  let fix = `Annotate it, as in "name?: number", on a decorated member, or name the type, as in ${use('{ type: String }')}.`
  if (holder === Array || holder === Set) {
    cause = 'TypeScript does not record what a list holds'
    fix = `Name the element type, as in ${use('{ type: [String] }')} or [Number].`
  } else if (holder === Map || (holder === Object && defaultValue)) {
    cause = 'TypeScript does not record what a map or an object literal holds'
    fix = `For a map, write ${use('{ type: { map: String } }')}. For a fixed set of keys, use a class.`
  } else if (holder === RegExp) {
    cause = 'there is no built-in way to read a RegExp'
    fix = `Write ${use('{ convert: (text) => new RegExp(text) }')}.`
  }
  return failure('MISSING_METADATA', {
    problem: `The type of ${label} is unknown: ${cause}.`,
    place: place?.toString(),
    fix,
  })
}

/** `list of duration`, `map of Server`, `debug | info`… */
export function describeShape(shape: Shape): string {
  if (shape.kind === 'scalar') return shape.choices?.join(' | ') ?? (shape.name === 'custom' ? 'string' : shape.name)
  return shape.kind === 'object' ? shape.type.name : `${shape.kind} of ${describeShape(shape.element)}`
}
