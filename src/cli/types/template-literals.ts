import type { TemplateLiteralType } from 'typescript/sync'
import type { TypeScript } from './compiler.js'

const ANY_TEXT = String.raw`[\s\S]*`

/** The pattern for a type such as `ord_${number}`, if a quick one can say it. */
export function patternOf(type: TemplateLiteralType, { TypeFlags }: TypeScript): string | undefined {
  const holes = type.getTypes().map(({ flags }) => {
    if (flags & TypeFlags.Number) return String.raw`-?\d+(?:\.\d+)?`
    if (flags & TypeFlags.BigInt) return String.raw`-?\d+`
    return flags & (TypeFlags.String | TypeFlags.Any) ? ANY_TEXT : undefined
  })
  // With two that take anything, a pattern could take very long over a hostile text.
  if (holes.includes(undefined) || holes.filter((hole) => hole === ANY_TEXT).length > 1) return undefined
  const pieces = type.texts.map((text, at) => text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&') + (holes[at] ?? ''))
  return `^${pieces.join('')}$`
}
