import type { Limits } from './description.js'
import { FORMATS } from './formats.js'

/** One thing that `Limits` ask of a value. */
export interface Check {
  /** Its name in errors and message keys, which is that of the matching decorator: `Min`, `Size`, `Email`… */
  readonly code: string
  /** `{min}` stands for an attribute. */
  readonly message: string
  readonly attributes: Readonly<Record<string, unknown>>
  test(value: unknown): boolean
}

/** The checks that limits stand for. A value must be of the kind that they apply to. */
export function checksOf(limits: Limits = {}): Check[] {
  const { minimum, maximum, exclusiveMinimum, exclusiveMaximum, multipleOf, pattern, format } = limits
  const [noun, hasFormat] = FORMATS.get(format ?? '') ?? []
  const regexp = pattern === undefined ? undefined : new RegExp(pattern, 'u')
  const checks: (Check | false | undefined)[] = [
    bound('Min', 'at least', minimum, (given, value) => given >= value),
    bound('Max', 'at most', maximum, (given, value) => given <= value),
    bound('ExclusiveMin', 'more than', exclusiveMinimum, (given, value) => given > value),
    bound('ExclusiveMax', 'less than', exclusiveMaximum, (given, value) => given < value),
    bound('MultipleOf', 'a multiple of', multipleOf, isMultiple),
    size(
      limits.minLength ?? limits.minItems ?? limits.minProperties,
      limits.maxLength ?? limits.maxItems ?? limits.maxProperties,
    ),
    regexp && {
      code: 'Pattern',
      message: 'must match {regexp}',
      attributes: { regexp: pattern },
      test: (value) => regexp.test(value as string),
    },
    hasFormat && {
      code: format === 'email' ? 'Email' : 'Format',
      message: `must be ${noun}`,
      attributes: {},
      test: (value) => hasFormat(value as string),
    },
    limits.uniqueItems && { code: 'Unique', message: 'must not have an item twice', attributes: {}, test: isUnique },
  ]
  return checks.filter((check) => typeof check === 'object')
}

function bound(
  code: string,
  relation: string,
  value: number | undefined,
  holds: (given: number, value: number) => boolean,
): Check | undefined {
  if (value === undefined) return undefined
  return {
    code,
    message: `must be ${relation} {value}`,
    attributes: { value },
    test: (given) => holds(given as number, value),
  }
}

/** 19.99 is a multiple of 0.01, though the quotient of the two binary fractions is not quite whole. */
export function isMultiple(given: number | bigint, step: number): boolean {
  if (Number.isInteger(step)) return typeof given === 'bigint' ? given % BigInt(step) === 0n : given % step === 0
  const quotient = Number(given) / step
  return Math.abs(quotient - Math.round(quotient)) <= Math.abs(quotient) * 4 * Number.EPSILON
}

function size(min: number = 0, max: number = Number.POSITIVE_INFINITY): Check | undefined {
  if (min === 0 && !Number.isFinite(max)) return undefined
  return {
    code: 'Size',
    message: Number.isFinite(max) ? 'size must be between {min} and {max}' : 'size must be at least {min}',
    attributes: { min, max },
    test(value): boolean {
      // A character takes one or two units, so most texts need no counting.
      if (typeof value === 'string' && value.length <= max && value.length >= 2 * min) return true
      const count = sizeOf(value)
      return count >= min && count <= max
    },
  }
}

function sizeOf(value: unknown): number {
  if (typeof value === 'string') return value.length - (value.match(/[\u{10000}-\u{10ffff}]/gu)?.length ?? 0)
  if (Array.isArray(value)) return value.length
  return value instanceof Set || value instanceof Map ? value.size : Object.keys(value as object).length
}

function isUnique(items: unknown): boolean {
  return !Array.isArray(items) || new Set(items.map((item) => JSON.stringify(item, comparable))).size === items.length
}

/** Equal values get equal JSON, whatever the order of their keys. */
function comparable(_key: string, value: unknown): unknown {
  if (typeof value === 'bigint') return String(value)
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value
  if (value instanceof Set) return [...value]
  const entries = value instanceof Map ? [...value] : Object.entries(value)
  return Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1)))
}
