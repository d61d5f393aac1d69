import { failure, StartupError } from '../../diagnostics/startup-error.js'
import { bullets } from '../../diagnostics/wording.js'
import { checksOf } from '../../types/checks.js'
import { describeClass } from '../../types/describe.js'
import { type MemberDescription, presentType, type TypeDescription } from '../../types/description.js'
import { idOf, kebabCase } from '../key.js'
import { type Class, declaredProperties, type PropertyOptions, type PropertyType, prefixOf } from './decorators.js'
import { describedShape, NotASetting, typeBehind } from './described-shapes.js'
import { scalarFor } from './scalars.js'
import type { Shape } from './shapes.js'

export interface Field {
  readonly name: string
  /** The name in kebab case, as docs and reports spell it. */
  readonly key: string
  readonly id: string
  readonly shape: Shape
  readonly options: PropertyOptions
  /** Whether its type has no room for `undefined`, and it has no default. */
  readonly isNeeded: boolean
  /** Whether its type has room for `null` alone, and it has no default. */
  readonly startsAsNull: boolean
}

/** What is known about a field or parameter whose type is sought. */
export interface Member {
  readonly label: string
  readonly place: { toString(): string } | undefined
  readonly options: PropertyOptions
  readonly designType: unknown
  /** What the compiler has recorded. */
  readonly described?: TypeDescription | undefined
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
  const members = new Map((typeBehind(type) ?? describeClass(type))?.members.map((member) => [member.name, member]))
  const settable = [...members.values()].flatMap(({ name, access }) => (access === 'getter' ? [] : name))
  const names = [...new Set([...Object.keys(defaults), ...declared.keys(), ...settable])]
  const failures: StartupError[] = []
  const fields = names
    .filter((name) => declared.has(name) || typeof defaults[name] !== 'function')
    .flatMap((name): Field[] => {
      const member = members.get(name)
      const options = { doc: member?.doc, ...declared.get(name)?.value }
      try {
        const shape = shapeOf({
          label: `${type.name}.${name}`,
          place: member?.place ?? declared.get(name)?.place ?? classPlace,
          options,
          designType: Reflect.getMetadata('design:type', type.prototype as object, name),
          described: member?.type,
          defaultValue: defaults[name],
          usage: '@Property(%s)',
        })
        return [{ name, key: kebabCase(name), id: idOf(name), shape, options, ...absenceOf(member, defaults[name]) }]
      } catch (error) {
        if (!(error instanceof StartupError && member)) throw error
        failures.push(error)
        return []
      }
    })
  if (failures.length > 0) throw new UnreadableFields(failures)
  fieldsByClass.set(type, fields)
  return fields
}

function absenceOf(
  member: MemberDescription | undefined,
  defaultValue: unknown,
): Pick<Field, 'isNeeded' | 'startsAsNull'> {
  const type = defaultValue === undefined ? member?.type : undefined
  return {
    isNeeded: type !== undefined && type.kind !== 'nullable' && type.kind !== 'any',
    startsAsNull: type?.kind === 'nullable' && !type.takesUndefined,
  }
}

class UnreadableFields extends StartupError {
  readonly failures: readonly StartupError[]

  constructor(failures: readonly StartupError[]) {
    const [{ code, problem, place, fix }] = failures as [StartupError]
    const all = `Some settings cannot be read:\n${bullets(failures.map((each) => `${each.problem} (${each.place})`))}`
    super({ code, problem: failures.length === 1 ? problem : all, place, fix })
    this.failures = failures
  }
}

/** Reports the recorded types that no setting can have, for all of these classes and those inside them at once. */
export function requireReadable(types: readonly Class[]): void {
  const failures: StartupError[] = []
  const innermost = (shape: Shape): Shape => ('element' in shape ? innermost(shape.element) : shape)
  const queue = new Set(types)
  for (const type of queue) {
    try {
      for (const shape of fieldsOf(type).map((field) => innermost(field.shape)))
        if (shape.kind === 'object') queue.add(shape.type)
    } catch (error) {
      if (!(error instanceof UnreadableFields)) throw error
      failures.push(...error.failures)
    }
  }
  if (failures.length > 0) throw new UnreadableFields(failures)
}

function recordedShape({ label, place, options, usage }: Member, described: TypeDescription): Shape {
  try {
    return describedShape(described, options)
  } catch (error) {
    if (!(error instanceof NotASetting)) throw error
    throw failure('MISSING_METADATA', {
      problem: `The type of ${label} ${error.message}.`,
      place: place?.toString(),
      fix: `Use single values, lists, maps, classes and interfaces, or read the text yourself: ${usage.replace('%s', '{ convert }')}.`,
    })
  }
}

/** A hint says what the values are, and the recorded type still says what holds them and what limits them. */
export function shapeOf(member: Member): Shape {
  const { options, described } = member
  if (!described) return hintedShape(member)
  const type = presentType(described)
  const isHinted = options.type !== undefined || options.convert !== undefined || options.enum !== undefined
  if (!isHinted)
    return type.kind === 'any' && member.defaultValue != null ? hintedShape(member) : recordedShape(member, described)
  const holder = type.kind === 'list' ? (type.isSet ? Set : Array) : type.kind === 'map' && type.isMap ? Map : undefined
  return withChecksOf(type, hintedShape({ ...member, designType: holder ?? member.designType }))
}

function withChecksOf(declared: TypeDescription, shape: Shape): Shape {
  const type = presentType(declared)
  if (shape.kind === 'object') return shape
  if (shape.kind === 'scalar')
    return type.limits && !('element' in type) ? { ...shape, checks: checksOf(type.limits) } : shape
  return type.kind === shape.kind
    ? { ...shape, checks: checksOf(type.limits), element: withChecksOf(type.element, shape.element) }
    : shape
}

function hintedShape(member: Member): Shape {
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
