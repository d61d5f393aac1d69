/** The parameters of a URL, by names that ignore case, `-` and `_`. It remembers which were never asked for. */
export class UrlParameters {
  readonly #unread: Map<string, readonly [name: string, value: string]>

  constructor(parameters: URLSearchParams) {
    this.#unread = new Map(Array.from(parameters, (entry) => [simplify(entry[0]), entry]))
  }

  /** The value under the first of these names that has one. */
  take(...names: string[]): string | undefined {
    const values = names.map((name) => this.#unread.get(simplify(name))?.[1])
    for (const name of names) this.#unread.delete(simplify(name))
    return values.find(Boolean)
  }

  get unread(): string[] {
    return Array.from(this.#unread.values(), ([name]) => name)
  }
}

export function simplify(word: string): string {
  return word.toLowerCase().replace(/[-_]/g, '')
}
