import type { View } from './view.js'

const MAX_CACHED_NAMES = 1024
const LONGEST_CACHED_NAME = 255

type Resolve = (name: string) => View | undefined

function matcherFor(names: readonly string[]): RegExp | undefined {
  const patterns = names.map((name) => name.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*'))
  // With an extension too, since negotiation asks for `report.csv` when the controller said `report`.
  return patterns.length > 0 ? new RegExp(`^(${patterns.join('|')})(\\.\\w+)?$`) : undefined
}

/** The names that a template engine's resolver takes, as its `view-names` setting gives them. `*` is any text. */
export class ViewNames {
  readonly #included: RegExp | undefined
  readonly #excluded: RegExp | undefined

  /** With none included, it takes every name that is not excluded. */
  constructor(included: readonly string[], excluded: readonly string[] = []) {
    this.#included = matcherFor(included)
    this.#excluded = matcherFor(excluded)
  }

  /** Remembers what names resolve to, within bounds, since a name may come from a request's path. */
  static caching(resolve: Resolve): Resolve {
    const views = new Map<string, View | undefined>()
    return (name) => {
      if (views.has(name)) return views.get(name)
      const view = resolve(name)
      if (views.size >= MAX_CACHED_NAMES) views.clear()
      if (name.length <= LONGEST_CACHED_NAME) views.set(name, view)
      return view
    }
  }

  includes(name: string): boolean {
    return this.#included?.test(name) !== false && this.#excluded?.test(name) !== true
  }
}
