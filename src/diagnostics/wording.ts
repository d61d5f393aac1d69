import { createRequire } from 'node:module'
import { inspect } from 'node:util'
import type * as Levenshtein from 'fastest-levenshtein'

let levenshtein: typeof Levenshtein | undefined

/** Loaded at first use, since a start without a mistake has no need of it. */
function distance(a: string, b: string): number {
  levenshtein ??= createRequire(import.meta.url)('fastest-levenshtein') as typeof Levenshtein
  return levenshtein.distance(a, b)
}

/** The candidate that `text` is most likely a misspelling of. */
export function closest(
  text: string,
  candidates: Iterable<string>,
  limit: number = Math.max(1, Math.min(3, Math.floor(text.length / 3))),
): string | undefined {
  let best: string | undefined
  let bestDistance = limit + 1
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - text.length) >= bestDistance) continue
    const edits = swapsNeighbours(text, candidate) ? 1 : distance(text.toLowerCase(), candidate.toLowerCase())
    if (edits < bestDistance) [best, bestDistance] = [candidate, edits]
  }
  return best
}

/** `prot` for `port` is one slip of the fingers, though it takes two edits. */
function swapsNeighbours(a: string, b: string): boolean {
  if (a.length !== b.length) return false
  let at = 0
  while (at < a.length && a[at] === b[at]) at++
  return a[at] === b[at + 1] && a[at + 1] === b[at] && a.slice(at + 2) === b.slice(at + 2)
}

/** ` Did you mean …?`, to append to a message about a misspelt name. Empty when no candidate is close. */
export function didYouMean(text: string, candidates: Iterable<string>): string {
  const match = closest(text, candidates)
  return match === undefined ? '' : ` Did you mean ${match}?`
}

export function messageOf(thrown: unknown): string {
  if (!(thrown instanceof Error)) return typeof thrown === 'string' ? thrown : inspect(thrown)
  if (thrown instanceof AggregateError && !thrown.message) return thrown.errors.map(messageOf).join('; ')
  return thrown.message || thrown.name
}

/** Spells out control characters, so that outside text cannot forge a line or drive the terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]/gu, (character) => {
    const named = { '\n': '\\n', '\r': '\\r', '\t': '\\t' }[character]
    return named ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`
  })
}

export function bullets(lines: readonly string[]): string {
  return lines.map((line) => `- ${line.replaceAll('\n', '\n  ')}`).join('\n')
}

/** Throws a `TypeError` for an option that is not known, which would otherwise be a default that nobody chose. */
export function refuseUnknownOptions(options: object, known: readonly string[], owner: string): void {
  if (typeof options !== 'object' || options === null) throw new TypeError(`The options of ${owner} must be an object.`)
  const unknown = Object.keys(options).find((name) => !known.includes(name))
  if (unknown !== undefined)
    throw new TypeError(`${unknown} is not an option of ${owner}.${didYouMean(unknown, known)}`)
}
