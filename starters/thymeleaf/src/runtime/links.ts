import { escapeQueryParam } from '../support/uri-escapes.js'
import { textOf } from '../values/values.js'
import { LinkPattern, NO_VALUE, type Places, valuesAt } from './link-pattern.js'
import type { RenderOptions, Scope } from './scope.js'

/** Browsers ignore control characters and spaces in a scheme. */
export function isScriptUrl(url: string): boolean {
  return url[0] !== '/' && url.includes(':') && /^(java|vb)script:/i.test(url.replace(/[\0- ]/g, ''))
}

/** `@{base(names)}`, prepared. A parameter fills in `{name}`, or else goes into the query. */
export class Link {
  readonly #path: LinkPattern
  readonly #search: LinkPattern
  readonly #hash: LinkPattern
  readonly #extras: readonly { readonly key: string; readonly places: Places }[]
  readonly #isPathOnly: boolean
  readonly #localise: (path: string, options: RenderOptions) => string

  constructor(base: string, names: readonly string[]) {
    // At the start, `#` begins a route of a single-page application, and the query belongs to that.
    const [, front = '', search = '', hash = ''] = /^(#?[^?#]*)([^#]*)(.*)$/s.exec(base) ?? []
    const parameters = grouped(names)
    this.#path = new LinkPattern(front, parameters)
    this.#search = new LinkPattern(search, parameters, 'query')
    this.#hash = new LinkPattern(hash, parameters, 'hash')
    this.#extras = [...parameters]
      .filter(([, places]) => ![this.#path, this.#search, this.#hash].some((pattern) => pattern.uses(places)))
      .map(([name, places]) => ({ key: escapeQueryParam(name), places }))
    this.#localise = localiser(base)
    this.#isPathOnly = search === '' && hash === '' && this.#extras.length === 0
  }

  /** `values` are in the order of the names. */
  build(values: readonly unknown[], { rendering }: Scope): string {
    const isStrict = rendering.settings.strictPathVariables
    const path = this.#localise(this.#path.fill(values, isStrict), rendering.options)
    return this.#isPathOnly ? path : path + this.#query(values, isStrict) + this.#hash.fill(values, isStrict)
  }

  #query(values: readonly unknown[], isStrict: boolean): string {
    let query = this.#search.fill(values, isStrict)
    for (const { key, places } of this.#extras) {
      for (const value of valuesAt(values, places))
        query += (query === '' ? '?' : '&') + (value === NO_VALUE ? key : `${key}=${escapeQueryParam(textOf(value))}`)
    }
    return query
  }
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
