import { hash } from 'node:crypto'
import { changedInput } from '../errors.js'

/** How many items there have been, and a digest of them all. */
export interface Counted {
  readonly count: number
  readonly digest: string
}

export function digestOf(text: string): string {
  return hash('sha256', text, 'base64url')
}

/** Follows an input from its beginning, and checks that it starts with the items that are committed. */
export class Replay {
  position: Counted = { count: 0, digest: '' }
  readonly #committed: Counted
  readonly #source: string

  constructor(source: string, committed: Counted | undefined) {
    this.#source = source
    this.#committed = committed ?? this.position
    if (!Number.isInteger(this.#committed.count)) throw changedInput('The checkpoint is that of another kind of reader')
  }

  /** Takes the next item's text, and tells whether it comes after the committed ones. */
  isNew(text: string): boolean {
    const { count, digest } = this.#committed
    this.position = { count: this.position.count + 1, digest: digestOf(this.position.digest + text) }
    if (this.position.count === count && this.position.digest !== digest)
      throw changedInput(`${this.#source} has changed within its first ${count} items, which are committed`)
    return this.position.count > count
  }

  end(): void {
    const { count } = this.#committed
    if (this.position.count < count)
      throw changedInput(`${this.#source} now has ${this.position.count} items, but ${count} are committed`)
  }
}
