/** Text that stands for itself, and the wildcards for any text and for one character. */
export type Pattern = readonly (string | typeof ANY | typeof ONE)[]

export const ANY = Symbol('any text')
const ONE = Symbol('one character')

/** A backslash means something of its own in MySQL's strings. */
export const ESCAPE = "ESCAPE '!'"

/** Reads the argument of `Like`, in which a backslash makes the next character plain. */
export function patternOf(like: string): Pattern {
  return Array.from(
    like.matchAll(/\\(.)|./gsu),
    ([all, escaped]) => escaped ?? (all === '%' ? ANY : all === '_' ? ONE : all),
  )
}

export function toLike(pattern: Pattern): string {
  return pattern.map((part) => (part === ANY ? '%' : part === ONE ? '_' : part.replace(/[!%_]/g, '!$&'))).join('')
}

/** For SQLite, whose LIKE always ignores the case of ASCII letters, and never that of others. */
export function toGlob(pattern: Pattern, ignoresCase: boolean): string {
  const plain = (character: string): string => {
    const spellings = ignoresCase ? [character, character.toLowerCase(), character.toUpperCase()] : [character]
    const forms = [...new Set(spellings)].filter((form) => [...form].length === 1)
    return forms.length > 1 || '*?['.includes(character) ? `[${forms.join('')}]` : character
  }
  return pattern.map((part) => (part === ANY ? '*' : part === ONE ? '?' : Array.from(part, plain).join(''))).join('')
}
