import type { SchemaObject } from 'openapi3-ts/oas31'
import type { Limits, Shape, Value } from '../web-shapes.js'

const SIZE_KEYWORDS: Partial<Record<Shape['kind'], readonly [min: string, max: string]>> = {
  string: ['minLength', 'maxLength'],
  list: ['minItems', 'maxItems'],
  map: ['minProperties', 'maxProperties'],
}

/** Adds a value's constraints to its schema. Those that JSON Schema cannot say are named in its description. */
export function withConstraints(base: SchemaObject, { shape: whole, constraints }: Value): SchemaObject {
  // A keyword for one type lets null pass.
  const shape = whole.kind === 'union' && whole.options[1]?.kind === 'null' ? (whole.options[0] as Shape) : whole
  const schema: SchemaObject & Record<string, unknown> = { ...base }
  const unsaid: string[] = []
  for (const { code, limits } of constraints) {
    const keywords = limits && keywordsFor(limits, shape.kind)
    if (!keywords) unsaid.push(code)
    if (keywords && limits?.isWhole)
      schema.type = [schema.type].flat().includes('null') ? ['integer', 'null'] : 'integer'
    for (const [keyword, value] of Object.entries(keywords ?? {})) {
      const earlier = schema[keyword]
      if (earlier === undefined || earlier === value) schema[keyword] = value
      else if (typeof value !== 'number') schema.allOf = [...(schema.allOf ?? []), { [keyword]: value }]
      else schema[keyword] = (keyword.startsWith('min') ? Math.max : Math.min)(earlier as number, value)
    }
  }
  if (unsaid.length > 0) schema.description = `${schema.description ?? ''} Also checked: ${unsaid.join(', ')}.`.trim()
  return schema
}

/** Nothing, unless all of the limits can be said of this kind of value. */
function keywordsFor(limits: Limits, kind: Shape['kind']): Record<string, string | number> | undefined {
  const { min, max, minSize = 0, maxSize = Number.POSITIVE_INFINITY, pattern, isEmail } = limits
  const [minKeyword, maxKeyword] = SIZE_KEYWORDS[kind] ?? []
  const isNumber = kind === 'number' || kind === 'integer'
  if (limits.isWhole && !isNumber) return undefined
  const source = pattern && portableSource(pattern)
  const wanted: [isWanted: unknown, keyword: string | false | undefined, value: string | number | undefined][] = [
    [min !== undefined, isNumber && 'minimum', Number(min)],
    [max !== undefined, isNumber && 'maximum', Number(max)],
    [minSize > 0, minKeyword, minSize],
    [Number.isFinite(maxSize), maxKeyword, maxSize],
    [pattern, kind === 'string' && source && 'pattern', source],
    [isEmail, kind === 'string' && 'format', 'email'],
  ]
  const entries = wanted.filter(([isWanted]) => isWanted).map(([, keyword, value]) => [keyword, value])
  return entries.every(([keyword]) => keyword) ? Object.fromEntries(entries) : undefined
}

/** A JSON Schema pattern has no flags, and is read in Unicode mode. */
function portableSource({ source, flags }: RegExp): string | undefined {
  try {
    return /[isv]/.test(flags) ? undefined : new RegExp(source, 'u').source
  } catch {
    return undefined
  }
}
