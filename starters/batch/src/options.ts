import { didYouMean } from 'vernal'

/** A misspelt option would have no effect, and the compiler misses it in an object that was made elsewhere. */
export function refuseUnknown(owner: string, options: object, known: readonly string[]): void {
  const unknown = Object.keys(options).find((name) => !known.includes(name))
  if (unknown !== undefined) throw new TypeError(`${owner} has no option ${unknown}.${didYouMean(unknown, known)}`)
}

export function requireCount(what: string, value: number, least: number): void {
  if (!Number.isSafeInteger(value) || value < least)
    throw new TypeError(`${what} must be a whole number of at least ${least}, not ${value}.`)
}

export function firstRepeated<T>(items: readonly T[]): T | undefined {
  const seen = new Set<T>()
  return items.find((item) => seen.size === seen.add(item).size)
}
