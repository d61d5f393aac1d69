import { createRequire } from 'node:module'
import type convictType from 'convict'
import type { Check } from '../../types/checks.js'
import type { Problem } from '../problems.js'
import { DataSize } from './data-size.js'
import type { PropertyOptions } from './decorators.js'
import { Duration } from './duration.js'

// Requiring a CommonJS module is quicker than importing it.
const convict = createRequire(import.meta.url)('convict') as typeof convictType

type Subject = Omit<Problem, 'reason'>
type Rule = () => string | undefined | false

/** Collects typed values with their rules into one convict schema, and validates them together. */
export class Constraints {
  readonly #checks: { subject: () => Subject; format: string | (() => void); value: unknown }[] = []

  /** Adds the rules for one value, which may be an element of a list or map. */
  addScalar(value: unknown, options: PropertyOptions, subject: () => Subject): void {
    const { format, min, max, minLength, maxLength, pattern } = options
    if (format) this.#checks.push({ subject, format, value: typeof value === 'number' ? value : Number.NaN })
    if (min !== undefined)
      this.#add(subject, () => magnitude(value) < magnitude(min) && `expected at least ${show(min)}`)
    if (max !== undefined)
      this.#add(subject, () => magnitude(value) > magnitude(max) && `expected at most ${show(max)}`)
    if (typeof value !== 'string') return
    const length = (): number => [...value].length
    if (minLength !== undefined)
      this.#add(subject, () => length() < minLength && `expected at least ${minLength} characters`)
    if (maxLength !== undefined)
      this.#add(subject, () => length() > maxLength && `expected at most ${maxLength} characters`)
    if (pattern) this.#add(subject, () => value.search(pattern) < 0 && `expected text that matches ${pattern}`)
  }

  /** Adds the rules for a field's whole value. */
  addWhole(value: unknown, options: PropertyOptions, subject: () => Subject): void {
    const { minItems, maxItems } = options
    if (minItems !== undefined)
      this.#add(subject, () => sizeOf(value) < minItems && `expected at least ${minItems} values`)
    if (maxItems !== undefined)
      this.#add(subject, () => sizeOf(value) > maxItems && `expected at most ${maxItems} values`)
    if (options.validate) this.#add(subject, () => options.validate?.(value as never))
  }

  /** Adds what the doc tags of a value's type ask for. */
  addChecks(value: unknown, checks: readonly Check[] | undefined, subject: () => Subject): void {
    const expectation = value === undefined || value === null ? undefined : expectationOf(checks, value)
    if (expectation) this.#add(subject, () => `expected ${expectation}`)
  }

  #add(subject: () => Subject, rule: Rule): void {
    const format = (): void => {
      const reason = rule()
      if (reason) throw new RangeError(reason)
    }
    // The rule holds its value, because convict would take an object for a section of the schema.
    this.#checks.push({ subject, format, value: true })
  }

  validate(): Problem[] {
    if (this.#checks.length === 0) return []
    // Keys are positions, since convict splits real ones at their dots. `sensitive` keeps values out of its messages.
    const schema = Object.fromEntries(
      this.#checks.map(({ format, value }, index) => [`check${index}`, { format, default: value, sensitive: true }]),
    )
    try {
      convict(schema, { env: {}, args: [] }).validate()
      return []
    } catch (error) {
      const [, ...parts] = (error as Error).message.split(/(?:^|\n)check(\d+): /)
      return parts.flatMap((index, at) => {
        const check = at % 2 === 0 ? this.#checks[Number(index)] : undefined
        if (!check) return []
        return [{ ...check.subject(), reason: FORMAT_REASONS[String(check.format)] ?? parts[at + 1] ?? '' }]
      })
    }
  }
}

/** What the first check that fails would have wanted, such as `at least 1`. */
export function expectationOf(checks: readonly Check[] | undefined, value: unknown): string | undefined {
  const { message, attributes = {} } = checks?.find((check) => !check.test(value)) ?? {}
  return message
    ?.replace(/^must be /, '')
    .replace(/^size must be (?=at)/, 'a size of ')
    .replace(/^size must be /, 'a size ')
    .replace(/^must match /, 'text that matches ')
    .replace(/^must not have an/, 'no')
    .replace(/\{(\w+)\}/g, (_all, name) => String(attributes[name]))
}

const FORMAT_REASONS: Readonly<Record<string, string>> = {
  int: 'expected a whole number',
  nat: 'expected a whole number from 0',
  port: 'expected a port, from 0 to 65535',
}

function magnitude(value: unknown): number | bigint {
  if (value instanceof Duration) return value.millis
  if (value instanceof DataSize) return value.bytes
  return typeof value === 'bigint' ? value : Number(value)
}

export function show(value: unknown): string {
  return value instanceof Date ? value.toISOString() : String(value)
}

export function sizeOf(collection: unknown): number {
  return collection instanceof Set || collection instanceof Map
    ? collection.size
    : Object.keys(Object(collection)).length
}
