import type { Entry, Source } from './entry.js'
import type { KeyPath, Segment } from './key.js'

/** An entry, with how much of its path has been matched and the precedence of its source. */
export interface Cursor {
  readonly entry: Entry
  readonly at: number
  readonly rank: number
}

/** No key has a name of more words than this, and it keeps odd variables from costing much. */
const MAX_WORDS_IN_NAME = 12

/** Everything that any source says at or below one key, lowest precedence first. */
export class KeyNode {
  readonly cursors: readonly Cursor[]
  #children: Map<string, KeyNode> | undefined

  constructor(cursors: readonly Cursor[]) {
    this.cursors = cursors
  }

  static of(sources: readonly Source[]): KeyNode {
    return new KeyNode(sources.flatMap((entries, rank) => entries.map((entry) => ({ entry, at: 0, rank }))))
  }

  /** The values set for exactly this key. */
  get values(): Cursor[] {
    return this.cursors.filter((cursor) => nextSegment(cursor) === undefined)
  }

  child(id: string): KeyNode {
    this.#children ??= this.#index()
    return this.#children.get(id) ?? EMPTY
  }

  at(path: KeyPath): KeyNode {
    return path.reduce((node: KeyNode, segment) => node.child(segment.id), this)
  }

  #index(): Map<string, KeyNode> {
    const groups = new Map<string, Cursor[]>()
    for (const cursor of this.cursors) {
      const { path } = cursor.entry
      const words = path[cursor.at]?.kind === 'word' ? MAX_WORDS_IN_NAME : 1
      let id = ''
      // CONTEXT_PATH may be `context.path` or `context-path`, so it is filed under both.
      for (let end = cursor.at; end < Math.min(path.length, cursor.at + words); end++) {
        if (end > cursor.at && path[end]?.kind !== 'word') break
        id += path[end]?.id
        append(groups, id, { ...cursor, at: end + 1 })
      }
    }
    return new Map([...groups].map(([id, cursors]) => [id, new KeyNode(cursors)]))
  }
}

const EMPTY: KeyNode = new KeyNode([])

export function nextSegment({ entry, at }: Cursor): Segment | undefined {
  return entry.path[at]
}

export function append<K, V>(groups: Map<K, V[]>, key: K, value: V): void {
  const group = groups.get(key)
  if (group) group.push(value)
  else groups.set(key, [value])
}
