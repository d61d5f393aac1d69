import { isMultiple } from '../../types/checks.js'
import type { Limits } from '../../types/description.js'
import { LIMITED_KINDS } from './tags.js'
import type { TypeTable } from './type-table.js'

/** Two limits that no single one can stand for. */
export class LimitConflict extends Error {}

/** A type with one more limit. What a list or map cannot have itself is for its elements. Nothing, if it fits nowhere. */
export function withLimit(
  table: TypeTable,
  index: number,
  tag: keyof Limits,
  value: unknown,
  above: readonly number[] = [],
): number | undefined {
  const type = table.at(index)
  const inside = (inner: number): number | undefined =>
    above.includes(inner) ? undefined : withLimit(table, inner, tag, value, [...above, index])
  if (type.kind === 'never') return index
  if (LIMITED_KINDS[tag].includes(type.kind))
    return table.changed(index, { limits: { ...type.limits, [tag]: tighter(tag, type.limits?.[tag], value) } })
  if (type.kind === 'union') {
    const options = type.options.map(inside)
    if (options.every((each) => each === undefined)) return undefined
    return table.changed(index, { options: options.map((each, at) => each ?? type.options[at]) })
  }
  const key = type.kind === 'nullable' ? 'type' : type.kind === 'list' || type.kind === 'map' ? 'element' : undefined
  const limited = key && inside(Reflect.get(type, key))
  return key && limited !== undefined ? table.changed(index, { [key]: limited }) : undefined
}

/** A field may add to the limits of its alias, but not loosen them. */
function tighter(tag: keyof Limits, earlier: unknown, value: unknown): unknown {
  if (earlier === undefined || earlier === value) return value
  if (tag === 'pattern') return String.raw`^(?=[\s\S]*?(?:${earlier}))[\s\S]*?(?:${value})`
  if (/^(min|exclusiveMin)/.test(tag)) return Math.max(earlier as number, value as number)
  if (/^(max|exclusiveMax)/.test(tag)) return Math.min(earlier as number, value as number)
  if (tag === 'multipleOf') {
    if (isMultiple(value as number, earlier as number)) return value
    if (isMultiple(earlier as number, value as number)) return earlier
  } else if (tag !== 'format') return value
  throw new LimitConflict(`@${tag} ${value} cannot be joined with the @${tag} ${earlier} that its type has already.`)
}
