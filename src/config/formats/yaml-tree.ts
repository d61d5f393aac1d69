import { EVENT_ID, type Event, getScalarValue, parseEvents, SCALAR_STYLE, YAMLException } from 'js-yaml'
import { MAX_NESTING } from '../key.js'
import { type ConfigFile, syntaxError } from './format.js'
import { explainYamlError } from './yaml-errors.js'

/** YAML with every scalar still the text that was written. An alias is the node that it names. */
export type YamlNode = YamlScalar | YamlSequence | YamlMapping
export interface YamlScalar {
  readonly kind: 'scalar'
  readonly text: string
  /** Unquoted and untagged, so `null` and `<<` have their special meaning. */
  readonly plain: boolean
  readonly line: number
}
interface YamlSequence {
  readonly kind: 'sequence'
  readonly items: YamlNode[]
  readonly line: number
}
export interface YamlMapping {
  readonly kind: 'mapping'
  readonly pairs: (readonly [YamlScalar, YamlNode])[]
  readonly line: number
}

const STANDARD_TAG = /^!!(str|int|float|bool|null|seq|map|timestamp|merge)$/

/** The root node of each document. */
export function readYamlTrees(file: ConfigFile): YamlNode[] {
  const events = eventsOf(file)
  const lineAt = lineFinder(file.text)
  const anchors = new Map<string, YamlNode>()
  let next = 0

  function readNode(): YamlNode | undefined {
    const event = events[next++]
    if (!event || event.type === EVENT_ID.POP || event.type === EVENT_ID.DOCUMENT) return undefined
    const anchor = event.anchorStart < 0 ? undefined : file.text.slice(event.anchorStart, event.anchorEnd)
    if (event.type === EVENT_ID.ALIAS) {
      const target = anchors.get(anchor ?? '')
      if (target) return target
      const fix = "Define the anchor with & above this line, or put the value in 'single quotes' if it is text."
      throw syntaxError(file, lineAt(event.anchorStart), 'A value that starts with * must name an anchor.', fix)
    }
    if (event.tagStart >= 0 && !STANDARD_TAG.test(file.text.slice(event.tagStart, event.tagEnd))) {
      const cause = 'A value that starts with ! is a YAML tag, and this one is not supported.'
      throw syntaxError(file, lineAt(event.tagStart), cause, "If it is text, put it in quotes, as in '!prod'.")
    }

    let node: YamlNode
    if (event.type === EVENT_ID.SCALAR) {
      if (anchor && event.valueStart < 0) {
        const cause = 'A value that starts with & is an anchor, and this one has no value after it.'
        throw syntaxError(file, lineAt(event.anchorStart), cause, "If it is text, put it in 'single quotes'.")
      }
      const plain = event.style === SCALAR_STYLE.PLAIN && event.tagStart < 0
      node = { kind: 'scalar', text: getScalarValue(file.text, event), plain, line: lineAt(event.valueStart) }
    } else if (event.type === EVENT_ID.SEQUENCE) {
      node = { kind: 'sequence', items: [], line: lineAt(event.start) }
      for (let item = readNode(); item; item = readNode()) node.items.push(item)
    } else {
      node = { kind: 'mapping', pairs: [], line: lineAt(event.start) }
      for (let key = readNode(); key; key = readNode()) node.pairs.push([asKey(file, key), readNode() as YamlNode])
    }
    // An anchor is known only once its node is complete, so no node can contain itself.
    if (anchor) anchors.set(anchor, node)
    return node
  }

  const roots: YamlNode[] = []
  while (next < events.length) {
    if (events[next++]?.type !== EVENT_ID.DOCUMENT) continue
    anchors.clear()
    const root = readNode()
    if (root) roots.push(root)
  }
  return roots
}

function eventsOf(file: ConfigFile): Event[] {
  try {
    return parseEvents(file.text, { maxDepth: MAX_NESTING + 2 })
  } catch (error) {
    throw error instanceof YAMLException ? explainYamlError(file, error) : error
  }
}

function asKey(file: ConfigFile, key: YamlNode): YamlScalar {
  if (key.kind !== 'scalar') {
    const cause = 'A list or a mapping stands where a key should.'
    throw syntaxError(file, key.line, cause, "Quote text that starts with [ or {, as in '[a.b]': value.")
  }
  // Pasted from a web page, these look like indentation but become part of a key on another level.
  if (key.plain && /^[\u00a0\u3000]/.test(key.text)) {
    throw syntaxError(
      file,
      key.line,
      'This line is indented with a no-break or wide space.',
      'Indent with plain spaces.',
    )
  }
  return key
}

/** Line numbers for offsets that never go back, in one pass over the text. */
function lineFinder(text: string): (offset: number) => number {
  let line = 1
  let lineEnd = text.indexOf('\n')
  return (offset) => {
    while (lineEnd >= 0 && lineEnd < offset) {
      line++
      lineEnd = text.indexOf('\n', lineEnd + 1)
    }
    return line
  }
}
