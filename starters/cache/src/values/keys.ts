import { kindOf, partsOf, UnfitValue, within } from './kinds.js'

// This text names entries in Redis, so a change to it would keep two releases from evicting each other's.

/** The same text for equal values, and another for any that differ, as `1` and `'1'` do. @throws UnfitValue */
export function keyText(value: unknown, depth: number = 0): string {
  switch (typeof value) {
    case 'string':
      return JSON.stringify(value)
    case 'bigint':
      return `${value}n`
    case 'function':
    case 'symbol':
      throw new UnfitValue(`is a ${typeof value}`)
    case 'object':
      return value === null ? 'null' : objectText(value, depth)
    default:
      return String(value)
  }
}

function objectText(value: object, depth: number): string {
  const kind = kindOf(value)
  const parts = partsOf(value, kind, depth)
  const texts = parts.map(([step, part]) => within(step, () => keyText(part, depth + 1)))
  if (kind === 'array') return `[${texts}]`
  if (kind === 'date') return `Date(${(value as Date).getTime()})`
  if (kind === 'url') return `URL(${JSON.stringify(value)})`
  if (kind === 'map') return `Map[${texts}]`
  if (kind === 'set') return `Set[${texts}]`
  const name = Object.getPrototypeOf(value)?.constructor?.name ?? 'Object'
  if (kind === 'bytes') {
    const { buffer, byteOffset, byteLength } = value as Uint8Array
    return `${name}(${Buffer.from(buffer, byteOffset, byteLength).toString('base64')})`
  }
  // Its state may be in a closure or a WeakMap, and then all instances would share one entry.
  if (name !== 'Object' && parts.length === 0) throw new UnfitValue(`is an instance of ${name}, which shows no fields`)
  const fields = parts.map(([step], at) => `${JSON.stringify(step.slice(1))}:${texts[at]}`)
  return `${name === 'Object' ? '' : name}{${fields.sort()}}`
}
