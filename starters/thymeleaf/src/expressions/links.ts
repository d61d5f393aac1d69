import type { Scope } from '../engine/scope.js'
import { escapePath, escapePathSegment, escapeQueryParam } from '../utilities/uris.js'
import { itemsOf, textOf } from './values.js'

/** A parameter's name, and its value unless it is written without one. */
export type LinkParameter = readonly [string, unknown]

export const NO_VALUE: unique symbol = Symbol('no value')

/** Browsers ignore control characters and spaces in a scheme. */
export function isScriptUrl(url: string): boolean {
  return url.includes(':') && /^(java|vb)script:/i.test(url.replace(/[\0- ]/g, ''))
}

/** What `@{base(parameters)}` gives. A parameter fills in `{name}`, or else goes into the query. */
export function buildLink(base: string, parameters: readonly LinkParameter[], { rendering }: Scope): string {
  if (isScriptUrl(base)) throw new TypeError('A link cannot be a javascript: URL')
  let url = base
  let query = ''
  for (const [name, values] of grouped(parameters)) {
    const before = url
    if (url.includes('{'))
      url = expand(url, name, values.map((each) => (each === NO_VALUE ? '' : textOf(each))).join(','))
    if (url !== before) continue
    for (const value of values)
      query += `&${escapeQueryParam(name)}${value === NO_VALUE ? '' : `=${escapeQueryParam(textOf(value))}`}`
  }
  if (isScriptUrl(url)) throw new TypeError('A link cannot be a javascript: URL')

  const hash = url.indexOf('#')
  // At the start, `#` begins a route of a single-page application, and the query belongs to that.
  const [front, fragment] = hash <= 0 ? [url, ''] : [url.slice(0, hash), url.slice(hash)]
  const mark = front.indexOf('?')
  const [path, search] = mark < 0 ? [front, query.replace('&', '?')] : [front.slice(0, mark), front.slice(mark) + query]
  if (base.startsWith('~/')) return path.slice(1).replace(/^\/+/, '/') + search + fragment
  if (!base.startsWith('/') || base.startsWith('//')) return path + search + fragment
  // A variable that is empty or starts with a slash must not turn `/{a}/b` into a link to another host.
  const own = path.startsWith('//') ? path.replace(/^\/+/, '/') : path
  return (rendering.contextPath ?? '') + (rendering.rewritePath?.(own) ?? own) + search + fragment
}

/** As in Thymeleaf, a name that is repeated, in whatever letter case, adds values to the first. */
function grouped(parameters: readonly LinkParameter[]): [string, readonly unknown[]][] {
  const groups: [string, readonly unknown[]][] = []
  for (const [name, value] of parameters) {
    const values = typeof value === 'object' && value !== null && Symbol.iterator in value ? itemsOf(value) : [value]
    const group = groups.find(([other]) => other.toLowerCase() === name.toLowerCase())
    if (group) group[1] = [...group[1], ...values]
    else groups.push([name, values])
  }
  return groups
}

function expand(url: string, name: string, text: string): string {
  const queryAt = url.search(/[?#]/)
  return url.replace(/\{(\/?)([^{}]+)\}/g, (whole, slash: string, found: string, at: number) => {
    if (found !== name) return whole
    return queryAt >= 0 && at > queryAt ? escapeQueryParam(text) : slash ? escapePathSegment(text) : escapePath(text)
  })
}
