import { closest } from '../../diagnostics/wording.js'
import { type Cursor, type KeyNode, nextSegment } from '../key-node.js'
import type { Scalar } from './scalars.js'

export function notOneValue(cursor: Cursor, scalar: Scalar): string | undefined {
  const { entry, at } = cursor
  const next = nextSegment(cursor)
  if (next ? next.kind === 'item' : entry.empty === 'list') return 'expected one value, not a list'
  const isBraced = next ? next.opens && entry.empty === 'null' && at === entry.path.length - 1 : entry.empty === 'map'
  if (isBraced) return 'expected one value; text that starts with { must be in quotes'
  return !next && entry.bare && scalar.name !== 'boolean' ? `expected a value: --${entry.name}=…` : undefined
}

/** `context-path` and `contextPath` in one document, with different values. */
export function isRival({ entry, rank }: Cursor, winner: Cursor): boolean {
  return (
    rank === winner.rank &&
    entry.kind === 'file' &&
    entry.name !== winner.entry.name &&
    entry.text !== winner.entry.text
  )
}

export function hintAtTypo(key: string, parent: KeyNode | undefined): string {
  const siblings = new Map(parent?.cursors.map((cursor) => [nextSegment(cursor)?.text ?? '', cursor.entry]))
  const typo = siblings.get(closest(key.slice(key.lastIndexOf('.') + 1), siblings.keys()) ?? '.')
  const variable = key
    .replace(/[.[\]-]+/g, '_')
    .replace(/_$/, '')
    .toUpperCase()
  return typo
    ? `. Is ${typo.name} (${typo.origin}) a misspelling of it?`
    : `. Set it in application.yml, or set the variable ${variable}`
}
