import { checksOf, type TypeDescription } from 'vernal'

type Kind<Name> = Extract<TypeDescription, { kind: Name }>
type Misfit = string | undefined

/** Where a value is not of a type, if anywhere. It quotes no value and no key of a map, since it is logged. */
export function misfitOf(value: unknown, type: TypeDescription, path: string = 'payload'): Misfit {
  const misfit = misfitOfKind(value, type, path)
  if (misfit || !type.limits || value === null || value === undefined) return misfit
  const broken = checksOf(type.limits).find((check) => !check.test(value))
  return broken && `${path} ${broken.message.replace(/\{(\w+)\}/g, (_, name) => String(broken.attributes[name]))}`
}

function misfitOfKind(value: unknown, type: TypeDescription, path: string): Misfit {
  const unless = (fits: boolean, expected: string): Misfit => (fits ? undefined : wrong(value, expected, path))
  switch (type.kind) {
    case 'string':
    case 'number':
    case 'bigint':
    case 'boolean':
      return unless(typeof value === type.kind, `a ${type.kind}`)
    case 'integer':
      return unless(Number.isInteger(value), 'a whole number')
    case 'enum': {
      const values: unknown[] = type.values.map((each) => each.value)
      return unless(values.includes(value), `one of ${values.join(', ')}`)
    }
    case 'nullable':
      if (value === null ? type.takesNull : value === undefined && type.takesUndefined) return undefined
      return misfitOf(value, type.type, path)
    case 'union': {
      const fits = type.options.some((option) => !misfitOf(value, option, path))
      return fits ? undefined : `${path} fits none of the alternatives of ${type.name ?? 'its type'}`
    }
    case 'list':
      return (
        unless(type.isSet ? value instanceof Set : Array.isArray(value), type.isSet ? 'a Set' : 'an array') ??
        first([...(value as Iterable<unknown>)], (item, index) => misfitOf(item, type.element, `${path}[${index}]`))
      )
    case 'tuple':
      return unless(Array.isArray(value), 'an array') ?? misfitOfTuple(value as unknown[], type, path)
    case 'map':
      return (
        unless(type.isMap ? value instanceof Map : isPlain(value), type.isMap ? 'a Map' : 'an object') ??
        misfitOfMap(value as object, type, path)
      )
    case 'object':
      return misfitOfObject(value, type, path)
    default:
      return undefined
  }
}

function misfitOfTuple(items: readonly unknown[], { elements, required, rest }: Kind<'tuple'>, path: string): Misfit {
  if (items.length < required || (!rest && items.length > elements.length)) return `${path} has the wrong length`
  return first(items, (item, index) =>
    item === undefined && index >= required && index < elements.length
      ? undefined
      : misfitOf(item, (elements[index] ?? rest) as TypeDescription, `${path}[${index}]`),
  )
}

function misfitOfMap(map: object, { isMap, key, element }: Kind<'map'>, path: string): Misfit {
  const entries: [unknown, unknown][] = map instanceof Map ? [...map] : Object.entries(map)
  return first(
    entries,
    ([name, item]) =>
      (isMap ? misfitOf(name, key, `a key of ${path}`) : undefined) ?? misfitOf(item, element, `${path}[…]`),
  )
}

function misfitOfObject(value: unknown, type: Kind<'object'>, path: string): Misfit {
  const builtIn = [Date, URL, Buffer, Uint8Array].find((each) => each === type.class)
  if (builtIn) return value instanceof builtIn ? undefined : wrong(value, `a ${builtIn.name}`, path)
  if (value === null || value === undefined) return wrong(value, 'an object', path)
  // The compiler takes any value for a type without members.
  if (type.isOpaque || (type.members.length === 0 && !type.rest)) return undefined
  if (typeof value !== 'object') return wrong(value, 'an object', path)
  const { members, rest } = type
  const others = rest ? Object.entries(value).filter(([key]) => !members.some(({ name }) => name === key)) : []
  return (
    first(members, ({ name, type }) => misfitOf(Reflect.get(value, name), type, `${path}.${name}`)) ??
    first(others, ([, item]) => misfitOf(item, rest as TypeDescription, `${path}[…]`))
  )
}

function isPlain(value: unknown): boolean {
  return typeof value === 'object' && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value))
}

function wrong(value: unknown, expected: string, path: string): string {
  return value === undefined ? `${path} is missing` : `${path} is not ${expected}`
}

function first<Item>(items: readonly Item[], check: (item: Item, index: number) => Misfit): Misfit {
  for (const [index, item] of items.entries()) {
    const misfit = check(item, index)
    if (misfit) return misfit
  }
  return undefined
}
