import { createRequire } from 'node:module'
import type Negotiator from 'negotiator'

let Loaded: typeof Negotiator | undefined

/** Loaded at first use, since most requests accept anything. */
export function negotiatorFor(headers: Readonly<Record<string, string>>): Negotiator {
  Loaded ??= createRequire(import.meta.url)('negotiator') as typeof Negotiator
  return new Loaded({ headers })
}
