import { type Entry, entryAt, type Source } from '../entry.js'
import { formatKey, itemSegment, type KeyPath, MAX_NESTING, parseKey, parseName } from '../key.js'
import { type ConfigFile, syntaxError } from './format.js'
import { MISSING_SPACE, MISSING_SPACE_CAUSE, MISSING_SPACE_FIX, nestingError } from './yaml-errors.js'
import { readYamlTrees, type YamlMapping, type YamlNode } from './yaml-tree.js'

const MAX_ALIASED_VALUES = 50_000

type Pair = YamlMapping['pairs'][number]

export function parseYaml(file: ConfigFile): Source[] {
  const flattener = new Flattener(file)
  return readYamlTrees(file).map((root) => flattener.flatten(root))
}

/** Turns a file's documents into one entry for each value. */
class Flattener {
  readonly #file: ConfigFile
  readonly #visited = new Set<YamlNode | Pair>()
  readonly #merged = new Map<YamlMapping, Pair[]>()
  #aliasedValues = 0
  #entries = new Map<string, Entry>()

  constructor(file: ConfigFile) {
    this.#file = file
  }

  flatten(root: YamlNode): Source {
    this.#entries = new Map()
    if (root.kind === 'mapping') this.#walk(root, [], root.line)
    else if (root.kind === 'scalar' && MISSING_SPACE.test(root.text)) {
      throw syntaxError(this.#file, root.line, MISSING_SPACE_CAUSE, MISSING_SPACE_FIX)
    } else if (!isNull(root)) {
      const found = root.kind === 'scalar' ? 'plain text' : 'a list'
      throw syntaxError(this.#file, root.line, `Expected keys, but found ${found}.`, 'Write settings as "key: value".')
    }
    return [...this.#entries.values()]
  }

  #walk(node: YamlNode, path: KeyPath, line: number): void {
    if (path.length > MAX_NESTING) throw nestingError(this.#file, line)
    this.#count(node, line)
    if (node.kind === 'scalar') {
      const suspicious = node.plain && node.line > line && MISSING_SPACE.test(node.text)
      const missingSpaceAt = suspicious ? `${this.#file.label}:${node.line}` : undefined
      this.#add(path, line, isNull(node) ? { text: '', empty: 'null' } : { text: node.text, missingSpaceAt })
    } else if (node.kind === 'sequence') {
      if (node.items.length === 0) this.#add(path, line, { text: '', empty: 'list' })
      for (const [index, item] of node.items.entries()) this.#walk(item, [...path, itemSegment(index)], item.line)
    } else {
      const pairs = this.#pairsOf(node, 0)
      if (pairs.length === 0 && path.length > 0) this.#add(path, line, { text: '', empty: 'map' })
      for (const [key, value] of pairs) {
        this.#walk(value, [...path, ...(path.length === 0 ? parseName(key.text) : parseKey(key.text))], key.line)
      }
    }
  }

  /** Whatever is met twice came through an alias, and a few lines of aliases can stand for billions of values. */
  #count(item: YamlNode | Pair, line: number): void {
    if (!this.#visited.has(item)) this.#visited.add(item)
    else if (++this.#aliasedValues > MAX_ALIASED_VALUES) {
      const cause = `Aliases in this file expand to more than ${MAX_ALIASED_VALUES} values.`
      throw syntaxError(this.#file, line, cause, 'Use fewer aliases inside anchored values.')
    }
  }

  /** A mapping's own pairs, and those that `<<` brings in and that it does not set itself. */
  #pairsOf(mapping: YamlMapping, depth: number): Pair[] {
    const known = this.#merged.get(mapping)
    if (known) return known
    if (depth > MAX_NESTING) throw nestingError(this.#file, mapping.line)
    const own = new Map<string, Pair>()
    const inherited = new Map<string, Pair>()
    for (const pair of mapping.pairs) {
      const [key, value] = pair
      const first = own.get(key.text)
      if (first) throw this.#duplicate(key.text, key.line, `${this.#file.label}:${first[0].line}`)
      if (!key.plain || key.text !== '<<') {
        own.set(key.text, pair)
        continue
      }
      for (const base of value.kind === 'sequence' ? value.items : [value]) {
        if (base.kind !== 'mapping') {
          throw syntaxError(
            this.#file,
            key.line,
            '<< merges mappings only.',
            'Write <<: *anchor, for an anchored mapping.',
          )
        }
        for (const basePair of this.#pairsOf(base, depth + 1)) {
          this.#count(basePair, key.line)
          if (!inherited.has(basePair[0].text)) inherited.set(basePair[0].text, basePair)
        }
      }
    }
    const pairs = [...new Map([...inherited, ...own]).values()]
    this.#merged.set(mapping, pairs)
    return pairs
  }

  #add(path: KeyPath, line: number, value: Pick<Entry, 'text' | 'empty' | 'missingSpaceAt'>): void {
    const name = path[0]?.kind === 'word' ? path.map(({ text }) => text.toUpperCase()).join('_') : formatKey(path)
    const first = this.#entries.get(name)
    if (first) throw this.#duplicate(name, line, first.origin)
    this.#entries.set(name, entryAt(path, { ...value, name, origin: `${this.#file.label}:${line}`, kind: 'file' }))
  }

  #duplicate(key: string, line: number, first: string): Error {
    const cause = `Duplicate key ${JSON.stringify(key)}: it is already set at ${first}.`
    return syntaxError(this.#file, line, cause, 'Keep one of the two, or join their contents under one key.')
  }
}

function isNull(node: YamlNode): boolean {
  return node.kind === 'scalar' && node.plain && /^(|~|null|Null|NULL)$/.test(node.text)
}
