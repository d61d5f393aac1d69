import { checksOf } from '../../types/checks.js'
import { type Class, type Limits, type ObjectType, presentType, type TypeDescription } from '../../types/description.js'
import { expectationOf } from './constraints.js'
import type { PropertyOptions } from './decorators.js'
import { type Scalar, scalarFor, TEXT } from './scalars.js'
import type { Shape } from './shapes.js'

/** Says what is wrong with a type, to follow its name. */
export class NotASetting extends Error {}

const PLAIN: Partial<Record<TypeDescription['kind'], Class>> = {
  number: Number,
  integer: Number,
  bigint: BigInt,
  boolean: Boolean,
}

const standIns = new WeakMap<ObjectType, Class>()
const described = new WeakMap<Class, ObjectType>()

/** The type that a stand-in was made for. */
export function typeBehind(standIn: Class): ObjectType | undefined {
  return described.get(standIn)
}

/** The binder goes by classes, so an interface, or a class with type arguments, gets a constructor of its own. */
function standInFor(type: ObjectType): Class {
  const known = standIns.get(type)
  if (known) return known
  function standIn(): object {
    return type.class ? Reflect.construct(type.class, []) : {}
  }
  Object.defineProperty(standIn, 'name', { value: type.name ?? 'object' })
  if (type.class) Object.setPrototypeOf(standIn, type.class).prototype = type.class.prototype
  standIns.set(type, standIn)
  described.set(standIn, type)
  return standIn
}

/** The shape of a setting whose type the compiler has recorded. */
export function describedShape(
  declared: TypeDescription,
  options: PropertyOptions,
  above: readonly TypeDescription[] = [],
): Shape {
  const type = presentType(declared)
  if (above.includes(type)) throw new NotASetting('contains itself without a class or interface in between')
  const inner = (element: TypeDescription): Shape => describedShape(element, options, [...above, type])
  const checks = checksOf(type.limits)
  if (type.kind === 'list') return { kind: 'list', element: inner(type.element), asSet: type.isSet === true, checks }
  if (type.kind === 'map') {
    const key = inner(type.key)
    if (key.kind !== 'scalar') throw new NotASetting('has keys that are not single values')
    return {
      kind: 'map',
      element: inner(type.element),
      asMap: type.isMap === true,
      key: key === TEXT ? undefined : key,
      checks,
    }
  }
  const scalar = type.kind === 'union' ? unionOf(type.options.map(inner)) : scalarOf(type, options)
  const takesNull = declared.kind === 'nullable' && declared.takesNull
  if (scalar) return limited(takesNull ? { ...scalar, takesNull } : scalar, type.limits)
  if (type.kind === 'object' && !type.isOpaque && !type.rest && (type.class || !type.isClass))
    return { kind: 'object', type: type.class && !type.typeArguments ? type.class : standInFor(type) }
  if (type.kind === 'unsupported') throw new NotASetting(type.reason)
  throw new NotASetting(type.kind === 'any' ? 'says nothing of how to read a text' : 'cannot be read from settings')
}

function scalarOf(type: TypeDescription, options: PropertyOptions): Scalar | undefined {
  if (type.kind === 'string') return TEXT
  if (type.kind === 'object') return scalarFor(type.class, options)
  if (type.kind === 'enum') {
    const { values } = type
    const words = values.map(({ value }) => (typeof value === 'boolean' ? String(value) : value))
    const named =
      values.every(({ name }) => name) && Object.fromEntries(values.map(({ name }, at) => [name, words[at]]))
    const scalar = scalarFor(undefined, { enum: named || words }) as Scalar
    return { ...scalar, parse: (text) => values[words.indexOf(scalar.parse(text) as string)]?.value }
  }
  const scalar = scalarFor(PLAIN[type.kind], options)
  return type.kind === 'integer'
    ? checked({ ...(scalar as Scalar), isWhole: true }, (value) => !Number.isSafeInteger(value) && 'a whole number')
    : scalar
}

/** Any text would do for a string, so that is tried last. */
function unionOf(shapes: readonly Shape[]): Scalar {
  const scalars = shapes
    .filter((shape) => shape.kind === 'scalar')
    .sort((a, b) => Number(a.name === 'string') - Number(b.name === 'string'))
  if (scalars.length < shapes.length) throw new NotASetting('is a union of more than single values')
  const takesText = scalars.some(({ name }) => name === 'string')
  return {
    kind: 'scalar',
    name: 'union',
    options: scalars,
    parse(text): unknown {
      const expectations: string[] = []
      for (const scalar of scalars) {
        try {
          const value = checked(scalar, (each) => expectationOf(scalar.checks, each)).parse(text)
          // Where a string will do, `007` is not 7.
          if (!takesText || !/^(number|bigint|boolean)$/.test(scalar.name) || String(value) === text.trim())
            return value
        } catch (error) {
          expectations.push((error as Error).message.replace(/^expected /, ''))
        }
      }
      throw new RangeError(`expected ${expectations.join(', or ')}`)
    },
  }
}

function checked(scalar: Scalar, unmet: (value: unknown) => string | false | undefined): Scalar {
  return {
    ...scalar,
    parse(text): unknown {
      const value = scalar.parse(text)
      const expectation = unmet(value)
      if (expectation) throw new RangeError(`expected ${expectation}`)
      return value
    },
  }
}

function limited(scalar: Scalar, limits: Limits | undefined): Scalar {
  return limits ? { ...scalar, limits, checks: checksOf(limits) } : scalar
}
