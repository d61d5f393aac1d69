import type { Element } from '../conditions/element.js'
import type { Class } from '../config/binding/decorators.js'
import { failure } from '../diagnostics/startup-error.js'
import { closest, printable } from '../diagnostics/wording.js'
import { refersTo } from './ordering.js'

export interface Exclusion {
  readonly reference: Class | string
  readonly origin: string
}

/** The excluded candidates, each with what excluded it. */
export function applyExclusions(
  candidates: readonly Element[],
  exclusions: readonly Exclusion[],
): Map<Element, string> {
  const excluded = new Map<Element, string>()
  for (const { reference, origin } of exclusions) {
    // A name pasted from Spring's documentation has a Java package in front.
    const sought =
      typeof reference === 'string' && !reference.includes('#') ? reference.replace(/^.*\./, '') : reference
    const matches = candidates.filter((candidate) => refersTo(sought, candidate))
    for (const match of matches) excluded.set(match, origin)
    if (matches.length > 0) continue

    const name = typeof sought === 'string' ? sought : sought.name
    const names = candidates.map(({ type }) => type.name)
    const near = closest(name, names) ?? names.find((other) => other.toLowerCase().includes(name.toLowerCase()))
    throw failure('UNKNOWN_EXCLUSION', {
      problem: `${printable(name)} cannot be excluded, because no installed starter has an auto-configuration of that name.`,
      place: origin,
      fix: near
        ? `Did you mean ${near}?`
        : `Remove the exclusion, or use one of: ${names.join(', ') || '(there are none)'}.`,
    })
  }
  return excluded
}
