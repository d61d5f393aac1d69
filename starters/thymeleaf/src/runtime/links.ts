import { escapePath, escapePathSegment, escapeQueryParam } from '../support/uri-escapes.js'
import { itemsOf, textOf } from '../values/values.js'
import type { RenderOptions, Scope } from './scope.js'

/** For a parameter that is written without one. */
export const NO_VALUE: unique symbol = Symbol('no value')

/** Where a parameter's values are among all of a link's. */
type Places = readonly number[]

/** A text with `{name}` in it: each gap with the text before it, and what follows the last. */
interface Pattern {
  readonly gaps: readonly { readonly before: string; readonly places: Places; encode(text: string): string }[]
  readonly rest: string
}

/** Browsers ignore control characters and spaces in a scheme. */
export function isScriptUrl(url: string): boolean {
  return url[0] !== '/' && url.includes(':') && /^(java|vb)script:/i.test(url.replace(/[\0- ]/g, ''))
}

/** `@{base(names)}`, prepared. A parameter fills in `{name}`, or else goes into the query. */
export class Link {
  readonly #path: Pattern
  readonly #search: Pattern
  readonly #hash: Pattern
  readonly #extras: readonly { readonly key: string; readonly places: Places }[]
  readonly #isPathOnly: boolean
  readonly #localise: (path: string, options: RenderOptions) => string

  constructor(base: string, names: readonly string[]) {
    // At the start, `#` begins a route of a single-page application, and the query belongs to that.
    const [, front = '', search = '', hash = ''] = /^(#?[^?#]*)([^#]*)(.*)$/s.exec(base) ?? []
    const parameters = grouped(names)
    this.#path = patternOf(front, true, parameters)
    this.#search = patternOf(search, false, parameters)
    this.#hash = patternOf(hash, false, parameters)
    const used = [this.#path, this.#search, this.#hash].flatMap(({ gaps }) => gaps.map(({ places }) => places))
    this.#extras = [...parameters]
      .filter(([, places]) => !used.includes(places))
      .map(([name, places]) => ({ key: escapeQueryParam(name), places }))
    this.#localise = localiser(base)
    this.#isPathOnly = search === '' && hash === '' && this.#extras.length === 0
  }

  /** `values` are in the order of the names. */
  build(values: readonly unknown[], { rendering }: Scope): string {
    if (this.#isPathOnly) return this.#localise(filled(this.#path, values), rendering.options)
    const query = this.#query(values)
    return this.#localise(filled(this.#path, values), rendering.options) + query + filled(this.#hash, values)
  }

  #query(values: readonly unknown[]): string {
    let query = filled(this.#search, values)
    for (const { key, places } of this.#extras) {
      for (const value of valuesAt(values, places))
        query += (query === '' ? '?' : '&') + (value === NO_VALUE ? key : `${key}=${escapeQueryParam(textOf(value))}`)
    }
    return query
  }
}

function patternOf(text: string, isPath: boolean, parameters: ReadonlyMap<string, Places>): Pattern {
  const gaps: Pattern['gaps'][number][] = []
  let done = 0
  for (const { 0: whole, 1: slash, 2: name = '', index } of text.matchAll(/\{(\/?)([^{}]+)\}/g)) {
    const places = parameters.get(name)
    if (!places) continue
    const encode = !isPath ? escapeQueryParam : slash ? escapePathSegment : escapePath
    gaps.push({ before: text.slice(done, index), places, encode })
    done = index + whole.length
  }
  return { gaps, rest: text.slice(done) }
}

function filled({ gaps, rest }: Pattern, values: readonly unknown[]): string {
  let text = ''
  for (let index = 0; index < gaps.length; index++) {
    const { before, places, encode } = gaps[index] as Pattern['gaps'][number]
    const only = places.length === 1 ? values[places[0] as number] : undefined
    // An id is the usual value, and has nothing to encode.
    text +=
      before +
      (Number.isSafeInteger(only) ? `${only}` : encode(typeof only === 'string' ? only : joined(values, places)))
  }
  return text + rest
}

function localiser(base: string): (path: string, options: RenderOptions) => string {
  // A variable that is empty or starts with a slash must not turn `/{a}/b` into a link to another host.
  const rooted = (path: string): string => (path[1] === '/' ? path.replace(/^\/+/, '/') : path)
  if (base.startsWith('~/')) return (path) => rooted(path.slice(1))
  if (base.startsWith('/') && !base.startsWith('//')) {
    const mayLeave = base[1] === '{'
    return (path, options) => {
      const own = mayLeave ? rooted(path) : path
      return (options.contextPath ?? '') + (options.rewritePath?.(own) ?? own)
    }
  }
  return (path) => {
    if (isScriptUrl(path)) throw new TypeError('A link cannot be a javascript: URL')
    return path
  }
}

/** Where each name's values are. As in Thymeleaf, a name that is repeated, in whatever letter case, adds to the first. */
function grouped(names: readonly string[]): Map<string, number[]> {
  const groups = new Map<string, number[]>()
  for (const [place, name] of names.entries()) {
    const first = names.find((other) => other.toLowerCase() === name.toLowerCase()) ?? name
    groups.set(first, [...(groups.get(first) ?? []), place])
  }
  return groups
}

function valuesAt(values: readonly unknown[], places: Places): unknown[] {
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
