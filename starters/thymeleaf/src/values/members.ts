import { fallbackMethod, javaMethod } from './java-methods.js'
import { isNil } from './values.js'

/**
 * Every way from a value to another goes through this file. No name leads to a constructor or prototype, and no
 * function ever becomes a value, so an expression cannot build code or reach a global.
 */
const FORBIDDEN = /^(constructor|prototype|__.*__)$/

/** V8 keeps one copy of each property name, and compares those by address. */
export function interned(name: string): string {
  return Object.keys({ [name]: true })[0] ?? name
}

export function checkName(name: string): string {
  if (FORBIDDEN.test(name)) throw new TypeError(`"${name}" cannot be used in a template`)
  return name
}

/** Read once, since `process` is a getter. */
const [GLOBAL, PROCESS]: readonly unknown[] = [globalThis, process]

export function admitted(value: unknown): unknown {
  if (typeof value !== 'object') return typeof value === 'function' ? undefined : value
  if (value === GLOBAL || value === PROCESS) throw new TypeError('A global object cannot be used in a template')
  return value
}

function nothing(what: string): TypeError {
  return new TypeError(`Cannot ${what} of null. Use ?. if the value may be absent`)
}

function capitalised(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1)
}

/** Whether a property is read by plain access. Generated code then does that itself, where V8 sees only one name. */
export function hasPlainProperties(target: unknown): boolean {
  return target !== undefined && target !== null && !(target instanceof Map)
}

/** `name` has passed `checkName`. */
export function readProperty(target: unknown, name: string): unknown {
  if (isNil(target)) throw nothing(`read "${name}"`)
  if (target instanceof Map && (target.has(name) || (name !== 'size' && name !== 'empty')))
    return admitted(target.get(name))
  return propertyFrom(target, name, (target as Record<string, unknown>)[name])
}

/** As `readProperty`, but a name that the value lacks is an error, as in Java. */
export function requireProperty(target: unknown, name: string): unknown {
  const value = readProperty(target, name)
  if (value !== undefined) return value
  if (target instanceof Map || (name in Object(target) && typeof Object(target)[name] !== 'function')) return value
  throw new TypeError(`This value has no property "${name}"`)
}

/** A property, given what plain access has found. */
export function propertyFrom(target: unknown, name: string, found: unknown): unknown {
  return found === undefined ? absentProperty(target, name) : admitted(found)
}

/** A getter in Java's style serves as the property. */
function absentProperty(target: unknown, name: string): unknown {
  if (name === 'size' && Array.isArray(target)) return target.length
  const getter = [`get${capitalised(name)}`, `is${capitalised(name)}`].find(
    (each) => javaMethod(target, each) ?? ownMethod(target, each),
  )
  return getter && callMethod(target, getter, [])
}

export function readIndex(target: unknown, key: unknown): unknown {
  if (isNil(target)) throw nothing('read an element')
  if (target instanceof Map) return admitted(target.get(key))
  if (target instanceof Set) return admitted([...target][Number(key)])
  // Converted once, so that the name which is checked is the name which is used.
  const name = checkName(String(key))
  return typeof key === 'number' ? admitted((target as unknown[])[key]) : readProperty(target, name)
}

function ownMethod(target: unknown, name: string): ((...args: unknown[]) => unknown) | undefined {
  const method = Object(target)[name]
  return typeof method === 'function' && method !== Reflect.get(Object.prototype, name) ? method : undefined
}

/** A promise would count as true in a condition, whatever it comes to. */
function immediate(result: unknown, method: string): unknown {
  if (!(result instanceof Promise)) return result
  // Nobody waits for it, and its failure must not end the process.
  result.catch(() => undefined)
  throw new TypeError(
    `${method}() is async, and a template cannot wait. Await it in the controller, and put the result in the model`,
  )
}

/** `name` has passed `checkName`. `getName()` and a record's `name()` also read the property `name`. */
export function callMethod(target: unknown, name: string, args: readonly unknown[]): unknown {
  if (isNil(target)) throw nothing(`call ${name}()`)
  const java = javaMethod(target, name)
  if (java) return admitted(java(target, ...args))
  const own =
    name === 'toString' && (Array.isArray(target) || target instanceof Date) ? undefined : ownMethod(target, name)
  if (own) return admitted(immediate(own.apply(target, args as unknown[]), name))

  const bare = /^(?:get|is)([A-Z].*)$/.exec(name)?.[1]
  const property = [name, bare?.replace(/^./, (first) => first.toLowerCase()), bare].find(
    (each) => each && checkName(each) in Object(target) && !(each in Object.prototype),
  )
  if (property && args.length === 0) return readProperty(target, property)
  const fallback = fallbackMethod(target, name)
  if (fallback) return admitted(fallback(target, ...args))
  // A field that was never set is absent from a JavaScript object, where Java would have null.
  if (bare && args.length === 0 && typeof target === 'object') return undefined
  throw new TypeError(`This value has no method ${name}()`)
}
