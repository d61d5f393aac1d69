import { sectionPathOf } from '../aliases.js'
import { describeEntry, type PropertyOrigin } from '../environment.js'
import { formatKey } from '../key.js'
import type { Cursor, KeyNode } from '../key-node.js'
import { scrubberFor } from '../property-sources.js'
import { MASK } from '../secrets.js'
import type { Settings } from '../settings.js'
import type { Class } from './decorators.js'
import { fieldsOf } from './fields.js'
import { mapEntries } from './map-keys.js'
import type { Scalar } from './scalars.js'
import { type MapShape, type ObjectShape, type Shape } from './shapes.js'

/** What a properties bean holds, as JSON data with its secrets masked. */
export interface BoundProperties {
  readonly beanName: string
  readonly prefix: string
  /** By field name. A field without a value is left out. */
  readonly properties: Readonly<Record<string, unknown>>
  /** The same tree, with `{ value, origin }` for each value that a source has set, and `{}` for each default. */
  readonly inputs: Readonly<Record<string, unknown>>
}

interface Position {
  readonly key: string
  readonly node: KeyNode
  readonly isSecret: boolean
  /** For an item of a list that was written as one text, that text. */
  readonly whole?: Cursor | undefined
}

interface Member {
  readonly name: string
  readonly shape: Shape
  readonly value: unknown
  readonly at: Position
}

type Leaf = (shown: unknown, input: PropertyOrigin | undefined) => unknown

export function describeBound(
  settings: Settings,
  { type, prefix: written }: { type: Class; prefix: string },
  bean: unknown,
): Omit<BoundProperties, 'beanName'> {
  const scrub = scrubberFor(settings)
  const path = sectionPathOf(written)
  const prefix = formatKey(path)

  function walk(shape: Shape, value: unknown, at: Position, leaf: Leaf): unknown {
    if (value === undefined || value === null) return undefined
    const { key, node, isSecret } = at
    if (shape.kind === 'scalar') return single(shape, value, at, leaf)
    if (shape.kind === 'list') {
      const whole = node.values.findLast(({ rank }) => rank === node.cursors.at(-1)?.rank)
      return Array.from(value as Iterable<unknown>, (item, index) =>
        walk(shape.element, item, { key, node: node.child(String(index)), isSecret, whole }, leaf),
      )
    }
    const members = membersOf(shape, Object(value), at).map((member) => [
      member.name,
      walk(member.shape, member.value, member.at, leaf),
    ])
    return Object.fromEntries(members.filter(([, member]) => member !== undefined))
  }

  function single(scalar: Scalar, value: unknown, { key, node, isSecret, whole }: Position, leaf: Leaf): unknown {
    const counts = ({ entry }: Cursor): boolean =>
      scalar.name === 'string' || settings.tryResolve(entry)?.text.trim() !== ''
    const entry = (whole ?? node.values.findLast(counts))?.entry
    const input = entry && describeEntry(settings, entry, true)
    if (isSecret || settings.secrets.isSecretKey(key) || input?.value === MASK)
      return leaf(MASK, input && { ...input, value: MASK })
    const given = input && { ...input, value: scrub(input.value) }
    if (typeof value === 'boolean' || Number.isFinite(value)) return leaf(value, given)
    // What a converter has made may hold anything, so the text that it was made from stands for it.
    if (scalar.name === 'custom' && typeof value !== 'string') return given && leaf(given.value, given)
    return leaf(scrub(value instanceof Date ? value.toISOString() : String(value)), given)
  }

  const root: Position = { key: prefix, node: settings.root.at(path), isSecret: false }
  const tree = (leaf: Leaf): Record<string, unknown> => Object(walk({ kind: 'object', type }, bean, root, leaf))
  return {
    prefix,
    properties: tree((shown) => shown),
    inputs: tree((_shown, input) => (input ? { value: input.value, origin: input.origin } : {})),
  }
}

function membersOf(shape: MapShape | ObjectShape, holder: object, { key, node, isSecret }: Position): Member[] {
  if (shape.kind === 'object') {
    return fieldsOf(shape.type).map((field) => ({
      name: field.name,
      shape: field.shape,
      value: Reflect.get(holder, field.name),
      at: {
        key: `${key}.${field.key}`,
        node: node.child(field.id),
        isSecret: isSecret || field.options.secret === true,
      },
    }))
  }
  const values = new Map<string, unknown>(holder instanceof Map ? holder : Object.entries(holder))
  const nodes = mapEntries(node, shape.element, [...values.keys()])
  return [...values].map(([name, value]) => ({
    name,
    shape: shape.element,
    value,
    at: { key: `${key}.${name}`, node: nodes.get(name) ?? node.child(name), isSecret },
  }))
}
