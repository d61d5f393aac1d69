import { flatId, formatKey, indexOf, type KeyPath, skipName } from '../key.js'
import { append, type Cursor, KeyNode } from '../key-node.js'
import { fieldsOf } from './fields.js'
import { type Shape } from './shapes.js'

/** Groups what is set below a map by map key, which keeps the text that it was written in. */
export function mapEntries(node: KeyNode, element: Shape, defaultKeys: readonly string[]): Map<string, KeyNode> {
  const groups = new Map<string, Cursor[]>()
  const spellings = new Map(defaultKeys.map((key) => [flatId(key), key]))
  for (const cursor of node.cursors) {
    const { path } = cursor.entry
    if (cursor.at === path.length) continue
    const end = mapKeyEnd(path, cursor.at, element)
    const segments = path.slice(cursor.at, end)
    let key = segments.length === 1 ? (segments[0]?.text ?? '') : formatKey(segments)
    // A variable cannot spell `Dr-Who`, so DR_WHO means the key that is already there.
    if (segments[0]?.kind === 'word') key = spellings.get(flatId(key)) ?? key
    else spellings.set(flatId(key), key)
    append(groups, key, { ...cursor, at: end })
  }
  return new Map([...groups].map(([key, cursors]) => [key, new KeyNode(cursors)]))
}

/** Where the map key that starts at `start` ends. In `hosts.example.com.port`, the value's type decides. */
export function mapKeyEnd(path: KeyPath, start: number, element: Shape): number {
  const ends = Array.from({ length: path.length - start }, (_, offset) => start + offset + 1)
  const beforeItem = ends.find((end) => path[end]?.kind === 'item') ?? path.length
  if (element.kind === 'scalar') return beforeItem
  if (path[start]?.kind === 'bracket') return start + 1
  if (element.kind === 'list') {
    const isIndex = (end: number): boolean => path[end]?.kind !== 'name' && indexOf(path[end]) !== undefined
    return ends.find(isIndex) ?? path.length
  }

  const written = ends.find((end) => path[end]?.opens || path[end]?.kind === 'item')
  if (element.kind === 'map') return written ?? start + 1
  const startsField = (end: number): boolean => fieldsOf(element.type).some(({ id }) => skipName(path, end, id))
  if (written !== undefined && startsField(written)) return written
  return (
    ends.find((end) => end <= (written ?? end) && startsField(end)) ?? written ?? Math.max(start + 1, path.length - 1)
  )
}
