import type { Class } from 'vernal'
import { BUILT_IN_CONSTRAINTS, type Constraint } from '../validation/constraints.js'
import { rulesOf } from '../validation/validator.js'
import type { BindTarget } from './bind-target.js'

/** Gives the bound and valid value, or nothing if the data needs the full treatment. */
export type Shortcut = (data: unknown) => unknown

/**
 * Generates one function for each class that binds and validates JSON with no bookkeeping. It gives up at anything
 * unusual, and `bindData` and the validator then start afresh, so errors have one source. Because work may be done
 * twice, a class with a converter or constraint of the application's has no shortcut.
 */
export function shortcutFor(
  target: BindTarget,
  validates: boolean,
  above: readonly BindTarget[] = [],
): Shortcut | undefined {
  const { kind, conversion, element, fields } = target
  if (above.includes(target) || conversion?.mayWait) return undefined
  if (conversion?.takesAsIs === 'number')
    return (data) => (typeof data === 'number' && Math.abs(data) <= Number.MAX_SAFE_INTEGER ? data : undefined)
  if (conversion?.takesAsIs === 'string') return (data) => (typeof data === 'string' ? data : undefined)
  if (conversion?.takesAsIs === 'boolean') return (data) => (typeof data === 'boolean' ? data : undefined)
  if (conversion)
    return (data) => (typeof data === 'string' && data !== '' ? attempt(conversion.convert, data) : undefined)
  if (kind === 'list' && element) {
    const item = shortcutFor(element, validates, above)
    return item && listShortcut(item)
  }
  return kind === 'object' && fields ? objectShortcut(target, fields, validates, [...above, target]) : undefined
}

export function attempt(convert: (text: string, locale: () => string) => unknown, text: string): unknown {
  try {
    return convert(text, () => {
      throw new Error('The locale is not known here.')
    })
  } catch {
    return undefined
  }
}

export function listShortcut(item: Shortcut): Shortcut {
  return (data) => {
    if (!Array.isArray(data)) return undefined
    const items = data.map(item)
    return items.includes(undefined) ? undefined : items
  }
}

function objectShortcut(
  { type }: BindTarget,
  fields: ReadonlyMap<string, BindTarget>,
  validates: boolean,
  above: readonly BindTarget[],
): Shortcut | undefined {
  const rules = validates ? rulesOf(type as Class) : { fields: [], whole: [] }
  const constraints = rules.fields.flatMap((field) => field.constraints)
  const cascading = rules.fields.flatMap(({ name, cascades }) => (cascades ? name : []))
  const isOwn = (each: Constraint<unknown>): boolean => !BUILT_IN_CONSTRAINTS.has(each)
  if (rules.whole.length > 0 || constraints.some(isOwn) || cascading.some((name) => !fields.has(name))) return undefined

  // Values reach the code as parameters. Only the names of declared fields are written into it, as string literals.
  const given: unknown[] = [type]
  const refer = (value: unknown): string => `$${given.push(value) - 1}`
  const lines = [
    "if (typeof data !== 'object' || data === null || Array.isArray(data)) return",
    'const bound = new $0()',
    'let value',
  ]
  for (const [name, field] of fields) {
    const bind = shortcutFor(field, cascading.includes(name), above)
    if (!bind) return undefined
    const key = `[${JSON.stringify(name)}]`
    lines.push(
      `value = data${key}`,
      `if (value === null) bound${key} ??= null`,
      `if (value != null) { if ((value = ${refer(bind)}(value)) === undefined) return; bound${key} = value }`,
    )
    // A default is validated too, and nothing here has looked at it.
    if (cascading.includes(name)) lines.push(`if (data${key} == null && bound${key} != null) return`)
  }
  for (const { name, constraints: own } of rules.fields) {
    lines.push(`value = bound[${JSON.stringify(name)}]`)
    for (const rule of own)
      lines.push(`if (${rule.checksAbsence ? '' : 'value != null && '}${refer(rule.test)}(value) !== true) return`)
  }
  const names = given.map((_value, index) => `$${index}`)
  return new Function(...names, `'use strict'; return (data) => {\n${lines.join(';\n')};\nreturn bound }`)(...given)
}
