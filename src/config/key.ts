/** One step of a key. Names compare by `id`; map keys are rebuilt from the text as it was written. */
export interface Segment {
  /** `name` is `a` in `a.b`, `bracket` is `[a]`, `item` a YAML list position, `word` a part of `SERVER_PORT`. */
  readonly kind: 'name' | 'bracket' | 'item' | 'word'
  readonly text: string
  readonly id: string
  /** The text with its separator, such as `.b` or `[0]`. */
  readonly raw: string
  /** Whether a written key starts here, as each level of nested YAML does. */
  readonly opens: boolean
}

export type KeyPath = readonly Segment[]

export const MAX_NESTING = 64

const VARIABLE_NAME = /^[A-Z_][A-Z0-9_]*$/
const SEGMENT = /\.?\[([^[\]]*)\](?=$|[.[])|\.?(?:[^.[]|\[(?![^[\]]*\](?:$|[.[])))*/y

/** What kebab, camel and snake spellings of a name have in common. */
export function idOf(name: string): string {
  return name.toLowerCase().replace(/[-_]/g, '')
}

export function kebabCase(name: string): string {
  return name
    .replace(/([a-z0-9])([A-Z])|([A-Z])([A-Z][a-z])/g, '$1$3-$2$4')
    .replaceAll('_', '-')
    .toLowerCase()
}

export function isVariableName(name: string): boolean {
  return VARIABLE_NAME.test(name)
}

/** Splits `a.b[0].c`. Any text is a key, and the segments' `raw` texts add up to it again. */
export function parseKey(key: string): Segment[] {
  const segments: Segment[] = []
  let at = 0
  do {
    SEGMENT.lastIndex = at
    const [raw = '', bracketed] = SEGMENT.exec(key) ?? []
    const text = bracketed ?? (at > 0 && raw.startsWith('.') ? raw.slice(1) : raw)
    segments.push({ kind: bracketed === undefined ? 'name' : 'bracket', text, id: idOf(text), raw, opens: at === 0 })
    at += raw.length
  } while (at < key.length)
  return segments
}

/** Splits `SERVER_CONTEXT_PATH`. Which words belong together is decided by the names that are looked up. */
export function parseVariable(name: string): Segment[] {
  if (name.includes('.')) return parseKey(name)
  return name
    .toLowerCase()
    .split('_')
    .filter(Boolean)
    .map((text) => ({ kind: 'word', text, id: idOf(text), raw: `.${text}`, opens: false }))
}

/** Parses a whole key from a file or flag, where `SERVER_PORT` is as good as `server.port`. */
export function parseName(name: string): Segment[] {
  return isVariableName(name) && name.includes('_') ? parseVariable(name) : parseKey(name)
}

export function itemSegment(index: number): Segment {
  return { kind: 'item', text: String(index), id: String(index), raw: `[${index}]`, opens: false }
}

export function indexOf(segment: Segment | undefined): number | undefined {
  return segment && /^\d+$/.test(segment.text) ? Number(segment.text) : undefined
}

/** The segments as one dotted key, in their written spelling. */
export function formatKey(path: KeyPath): string {
  return path
    .map((segment, index) => {
      if (segment.kind === 'bracket' || segment.kind === 'item') return segment.raw
      return index === 0 ? segment.text : segment.opens ? `.${segment.text}` : segment.raw
    })
    .join('')
}

/** A key without any separators, which is all that a variable's name says about it. */
export function flatId(key: string): string {
  return key.toLowerCase().replace(/[-_.[\]]/g, '')
}

/** The position after the name `id` if the path spells it at `at`; several words may make up one name. */
export function skipName(path: KeyPath, at: number, id: string): number | undefined {
  if (path[at]?.kind !== 'word') return path[at]?.id === id ? at + 1 : undefined
  let joined = ''
  for (let end = at; path[end]?.kind === 'word' && joined.length < id.length; end++) {
    joined += path[end]?.id
    if (joined === id) return end + 1
  }
  return undefined
}

/** The position after `prefix` if the path starts with it. */
export function skipPrefix(path: KeyPath, prefix: KeyPath): number | undefined {
  let at: number | undefined = 0
  for (const { id } of prefix) {
    at = skipName(path, at, id)
    if (at === undefined) break
  }
  return at
}
