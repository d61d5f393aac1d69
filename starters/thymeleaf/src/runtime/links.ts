import { escapePath, escapePathSegment, escapeQueryParam } from '../support/uri-escapes.js'
import { itemsOf, textOf } from '../values/values.js'
import type { Scope } from './scope.js'

/** For a parameter that is written without one. */
export const NO_VALUE: unique symbol = Symbol('no value')

/** Builds a link from its parameters' values, in the order of their names. */
export type Link = (values: readonly unknown[], scope: Scope) => string

type Fill = (values: readonly unknown[]) => string

/** Browsers ignore control characters and spaces in a scheme. */
export function isScriptUrl(url: string): boolean {
  return url[0] !== '/' && url.includes(':') && /^(java|vb)script:/i.test(url.replace(/[\0- ]/g, ''))
}

/** Prepares `@{base(names)}`. A parameter fills in `{name}`, or else goes into the query. */
export function prepareLink(base: string, names: readonly string[]): Link {
  // At the start, `#` begins a route of a single-page application, and the query belongs to that.
  const [, front = '', search = '', hash = ''] = /^(#?[^?#]*)([^#]*)(.*)$/s.exec(base) ?? []
  const parameters = grouped(names)
  const unused = new Set(parameters.keys())

  function filling(text: string, isPath: boolean): Fill {
    let fill: Fill = () => ''
    let done = 0
    for (const { 0: whole, 1: slash, 2: name = '', index } of text.matchAll(/\{(\/?)([^{}]+)\}/g)) {
      const places = parameters.get(name)
      if (!places) continue
      const encode = !isPath ? escapeQueryParam : slash ? escapePathSegment : escapePath
      const [before, between] = [fill, text.slice(done, index)]
      fill = (values): string => before(values) + between + encode(joined(values, places))
      done = index + whole.length
      unused.delete(name)
    }
    const rest = text.slice(done)
    return done === 0 ? () => text : rest === '' ? fill : (values) => fill(values) + rest
  }

  const [pathOf, searchOf, hashOf] = [filling(front, true), filling(search, false), filling(hash, false)]
  const extras = [...unused].map((name) => ({ key: escapeQueryParam(name), places: parameters.get(name) ?? [] }))
  const localise = localiser(base)
  return (values, scope) => {
    let query = searchOf(values)
    for (const { key, places } of extras) {
      for (const value of valuesAt(values, places))
        query += (query === '' ? '?' : '&') + (value === NO_VALUE ? key : `${key}=${escapeQueryParam(textOf(value))}`)
    }
    return localise(pathOf(values), scope) + query + hashOf(values)
  }
}

function localiser(base: string): (path: string, scope: Scope) => string {
  // A variable that is empty or starts with a slash must not turn `/{a}/b` into a link to another host.
  const rooted = (path: string): string => (path[1] === '/' ? path.replace(/^\/+/, '/') : path)
  if (base.startsWith('~/')) return (path) => rooted(path.slice(1))
  if (base.startsWith('/') && !base.startsWith('//')) {
    const mayLeave = base[1] === '{'
    return (path, { rendering }) => {
      const own = mayLeave ? rooted(path) : path
      return (rendering.options.contextPath ?? '') + (rendering.options.rewritePath?.(own) ?? own)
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

function valuesAt(values: readonly unknown[], places: readonly number[]): unknown[] {
  const found: unknown[] = []
  for (const place of places) {
    const value = values[place]
    if (typeof value !== 'object' || value === null || !(Symbol.iterator in value)) found.push(value)
    else for (const item of itemsOf(value)) found.push(item)
  }
  return found
}

function joined(values: readonly unknown[], places: readonly number[]): string {
  const only = values[places[0] as number]
  if (places.length === 1 && (typeof only === 'string' || typeof only === 'number')) return String(only)
  return valuesAt(values, places)
    .map((each) => (each === NO_VALUE ? '' : textOf(each)))
    .join(',')
}
