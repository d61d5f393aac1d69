import { escapePath, escapePathSegment, escapeQueryParam, refuseDotSegments } from '../support/uri-escapes.js'
import { itemsOf, textOf } from '../values/values.js'

/** For a parameter that is written without one. */
export const NO_VALUE: unique symbol = Symbol('no value')

/** Where a parameter's values are among all of a link's. */
export type Places = readonly number[]

/** Where in a URL a variable is. `start` is the first segment of a relative link, and `route` is after a leading `#`. */
type Part = 'start' | 'host' | 'path' | 'route' | 'query' | 'hash'

interface Gap {
  readonly name: string
  readonly places: Places
  readonly part: Part
  /** Written as `{/name}`. */
  readonly isSegment: boolean
}

/** The text between two of the template's own slashes, each gap with what is before it. */
interface Segment {
  readonly lead: string
  readonly gaps: readonly (Gap & { readonly before: string })[]
  readonly tail: string
}

/** The path, the query or the hash of a link, with `{name}` in it. */
export class LinkPattern {
  readonly #segments: Segment[] = []
  readonly #rest: string

  constructor(text: string, parameters: ReadonlyMap<string, Places>, part?: 'query' | 'hash') {
    let done = 0
    let outline = ''
    for (const { 0: whole, 1: slash, 2: name = '', index } of text.matchAll(/\{(\/?)([^{}]+)\}/g)) {
      const places = parameters.get(name)
      if (!places) continue
      const between = text.slice(done, index)
      const gap = { name, places, part: part ?? partAfter(outline + between), isSegment: slash === '/' }
      this.#add(between, gap)
      outline += `${between}{}`
      done = index + whole.length
    }
    this.#rest = this.#close(text.slice(done))
  }

  uses(places: Places): boolean {
    return this.#segments.some(({ gaps }) => gaps.some((gap) => gap.places === places))
  }

  /** Unless it `isStrict`, a plain `{name}` may bring slashes, or be empty. */
  fill(values: readonly unknown[], isStrict: boolean): string {
    let text = ''
    for (const segment of this.#segments) text += segment.lead + filled(segment, values, isStrict)
    return text + this.#rest
  }

  #add(between: string, gap: Gap): void {
    const last = this.#segments.at(-1)
    if (last && !between.includes('/')) {
      this.#segments.splice(-1, 1, { ...last, gaps: [...last.gaps, { ...gap, before: between }] })
      return
    }
    const rest = this.#close(between)
    const at = rest.lastIndexOf('/') + 1
    this.#segments.push({ lead: rest.slice(0, at), gaps: [{ ...gap, before: rest.slice(at) }], tail: '' })
  }

  /** Gives the last segment its end, and returns what is left of the text. */
  #close(text: string): string {
    const last = this.#segments.pop()
    if (!last) return text
    const [tail = ''] = text.split('/')
    this.#segments.push({ ...last, tail })
    return text.slice(tail.length)
  }
}

function partAfter(outline: string): Part {
  if (outline.startsWith('#')) return 'route'
  if (/^([^/]*:)?\/\/[^/]*$/.test(outline)) return 'host'
  return /[/:]/.test(outline) ? 'path' : 'start'
}

function filled({ gaps, tail }: Segment, values: readonly unknown[], isStrict: boolean): string {
  let text = ''
  let doubtful: Gap | undefined
  for (const gap of gaps) {
    const only = gap.places.length === 1 ? values[gap.places[0] as number] : undefined
    // An id is the usual value, and has nothing to encode.
    if (Number.isSafeInteger(only)) text += `${gap.before}${only}`
    else {
      text += gap.before + encoded(typeof only === 'string' ? only : joined(values, gap.places), gap, isStrict)
      doubtful ??= gap
    }
  }
  if (doubtful) checkSegment(text + tail, doubtful, isStrict)
  return text + tail
}

function encoded(text: string, { name, part, isSegment }: Gap, isStrict: boolean): string {
  if (part === 'query' || (part === 'hash' && !isStrict)) return escapeQueryParam(text)
  // A single-page application reads the hash as a path and a query.
  if (part === 'hash') return escapeQueryParam(text).replace(/[/?]/g, encodeURIComponent)
  if (!isStrict && !isSegment) return escapePath(text)
  if (part === 'host' && /[/\\?#@]/.test(text))
    throw new TypeError(`{${name}} is part of the link's host, so its value cannot have any of / \\ ? # @`)
  // What comes before a colon there would be a scheme.
  return part === 'start' ? escapePathSegment(text).replaceAll(':', '%3A') : escapePathSegment(text)
}

function checkSegment(text: string, { name, part, isSegment }: Gap, isStrict: boolean): void {
  if (part !== 'path' && part !== 'host' && part !== 'start') return
  // Such a variable is the link's base, which may be any URL.
  if (part === 'start' && !isStrict && !isSegment) return
  refuseDotSegments(text, `The value of {${name}}`)
  if (isStrict && text === '')
    throw new TypeError(`{${name}} has no value, so the link would lose a segment and lead elsewhere`)
}

export function valuesAt(values: readonly unknown[], places: Places): unknown[] {
  const found: unknown[] = []
  for (const place of places) {
    const value = values[place]
    if (typeof value !== 'object' || value === null || !(Symbol.iterator in value)) found.push(value)
    else for (const item of itemsOf(value)) found.push(item)
  }
  return found
}

function joined(values: readonly unknown[], places: Places): string {
  return valuesAt(values, places)
    .map((each) => (each === NO_VALUE ? '' : textOf(each)))
    .join(',')
}
