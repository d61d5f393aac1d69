import type { View } from '@vernal/starter-web'
import { keep } from '../support/bounded-cache.js'

const MAX_CACHED_NAMES = 1024

function matcherFor(names: readonly string[]): RegExp | undefined {
  // With an extension too, since negotiation asks for `page.html` when the controller said `page`.
  return names.length === 0
    ? undefined
    : new RegExp(
        `^(${names.map((name) => name.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*')).join('|')})(\\.\\w+)?$`,
      )
}

/** Whether a name is among the included ones, if any are given, and not among the excluded. `*` is any text. */
export function viewNameFilter(included: readonly string[], excluded: readonly string[]): (name: string) => boolean {
  const [wanted, unwanted] = [matcherFor(included), matcherFor(excluded)]
  return (name) => wanted?.test(name) !== false && unwanted?.test(name) !== true
}

type Resolve = (name: string) => View | undefined

/** Remembers what names resolve to, within bounds, since a name may come from a request's path. */
export function cachingViews(resolve: Resolve): Resolve {
  const views = new Map<string, View | undefined>()
  return (name) => {
    if (views.has(name)) return views.get(name)
    return name.length < 256 ? keep(views, MAX_CACHED_NAMES, name, resolve(name)) : resolve(name)
  }
}
