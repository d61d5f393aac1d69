import { pathOf, sectionPathOf } from '../config/aliases.js'
import { mapEntries } from '../config/binding/map-keys.js'
import { describeShape } from '../config/binding/shapes.js'
import type { KnownKey } from '../config/catalog.js'
import { describeEntry, type PropertyOrigin } from '../config/environment.js'
import { flatId, formatKey, isVariableName } from '../config/key.js'
import { append, type Cursor, KeyNode } from '../config/key-node.js'
import { MASK } from '../config/secrets.js'
import { writtenDefault } from '../config/written-default.js'
import { printable } from '../diagnostics/wording.js'
import type { Configured } from './configure.js'

/** A key, its values and where they were set. */
export interface KeyExplanation {
  readonly key: string
  /** Such as `list of duration`. Only a key of a properties class has one. */
  readonly type?: string
  readonly doc?: string | undefined
  readonly declaredBy?: string
  readonly default?: unknown
  /** The `@Bean` method that gives the default, which is not known without calling it. */
  readonly defaultFrom?: string
  /** The values in effect: one for most keys, several for a list or map, none if the default stands. */
  readonly values: readonly PropertyOrigin[]
  /** Highest first. */
  readonly overrode: readonly PropertyOrigin[]
}

/** Every declared key, and every other one that a file, flag, default or `@Value` mentions. */
export function explainAllKeys(configured: Configured): KeyExplanation[] {
  const { catalog, settings } = configured
  const covered = new Set<unknown>()
  const declared = catalog.keys.map((known) => {
    const node = settings.root.at(pathOf(known.key))
    const cursors = known.shape.kind === 'scalar' ? node.values : node.cursors
    for (const { entry } of cursors) covered.add(entry)
    return explainDeclared(configured, known, new KeyNode(cursors))
  })

  const mentioned = settings.root.cursors
    .map(({ entry }) => entry)
    .filter((entry) => !covered.has(entry) && entry.empty !== 'null' && (entry.kind !== 'variable' || entry.secret))
    .map(({ path }) => formatKey(path).replace(/\[\d+\].*$/, ''))
  const others = new Map([...catalog.looseKeys, ...mentioned].map((key) => [flatId(key), key]))
  for (const { key } of declared) others.delete(flatId(key))
  return [...declared, ...[...others.values()].map((key) => explainUndeclared(configured, key))]
}

/** The key that is named, or else those below it. A map entry or list item is explained on its own. */
export function findKeys(configured: Configured, subject: string): KeyExplanation[] {
  const all = explainAllKeys(configured)
  const id = flatId(isVariableName(subject) ? subject.replace(/^SPRING_/, 'VERNAL_') : formatKey(pathOf(subject)))
  const exact = all.filter(({ key }) => flatId(key) === id)
  if (exact.length > 0) return exact
  const prefix = sectionPathOf(subject).map((segment) => segment.id)
  const below = all.filter(({ key }) => prefix.every((segment, index) => sectionPathOf(key)[index]?.id === segment))
  if (below.length > 0) return below
  if (configured.environment.has(subject)) return [explainUndeclared(configured, subject)]
  return all.filter(({ key, type }) => /^(map|list) of/.test(type ?? '') && id.startsWith(flatId(key)))
}

function explainDeclared(configured: Configured, known: KnownKey, node: KeyNode): KeyExplanation {
  const { key, shape, options, source, method } = known
  const facts = {
    key,
    type: describeShape(shape),
    doc: options.doc,
    declaredBy: source,
    ...(method ? { defaultFrom: method } : { default: shownDefault(configured, known) }),
  }
  const isText = shape.kind !== 'scalar' || shape.name === 'string'
  if (shape.kind !== 'map') return { ...facts, ...split(configured, [node.cursors], isText) }
  const groups = [...mapEntries(node, shape.element, []).values()].flatMap((child) =>
    shape.element.kind === 'list' ? [child.cursors] : byRemainingPath(child),
  )
  return { ...facts, ...split(configured, groups, true) }
}

function shownDefault({ settings }: Configured, known: KnownKey): unknown {
  const { shape, defaultValue } = known
  return (
    writtenDefault(known, settings.secrets) ??
    (shape.kind === 'scalar' && shape.name !== 'custom' && defaultValue ? MASK : undefined)
  )
}

function explainUndeclared(configured: Configured, key: string): KeyExplanation {
  const node = configured.settings.node(key)
  const isList = ({ entry, at }: Cursor): boolean => /^\d+$/.test(entry.path[at]?.text ?? '0')
  const whole = node.cursors.filter(isList)
  return { key, ...split(configured, whole.length > 0 ? [whole] : byRemainingPath(node), true) }
}

function byRemainingPath(node: KeyNode): (readonly Cursor[])[] {
  const groups = new Map<string, Cursor[]>()
  // A list is one value, so its items compete together.
  for (const cursor of node.cursors)
    append(groups, flatId(formatKey(cursor.entry.path.slice(cursor.at)).replace(/\[\d+\].*$/, '')), cursor)
  return [...groups.values()]
}

/** In each group of competing values, the highest source wins. An empty value does not count, except for text. */
function split(
  { settings }: Configured,
  groups: readonly (readonly Cursor[])[],
  isText: boolean,
): Pick<KeyExplanation, 'values' | 'overrode'> {
  const values: PropertyOrigin[] = []
  const overrode: PropertyOrigin[] = []
  for (const cursors of groups) {
    const last = cursors.findLast(({ entry }) => isText || settings.tryResolve(entry)?.text.trim() !== '')
    const isItem = ({ entry, at }: Cursor): boolean => at < entry.path.length
    const winners = cursors.filter((cursor) => cursor === last || (cursor.rank === last?.rank && isItem(cursor)))
    for (const { entry } of winners) values.push(describeEntry(settings, entry, true))
    for (const { entry } of cursors
      .slice(0, last ? cursors.indexOf(last) : 0)
      .filter((cursor) => !winners.includes(cursor))
      .reverse())
      overrode.push(describeEntry(settings, entry, false))
  }
  return { values, overrode }
}

export function formatKeyExplanation(explanation: KeyExplanation, withFacts: boolean): string {
  const { key, values, overrode, type, doc, declaredBy, defaultFrom } = explanation
  const fallback =
    explanation.default === undefined
      ? undefined
      : typeof explanation.default === 'object'
        ? JSON.stringify(explanation.default)
        : String(explanation.default)
  const isOwn = ({ name }: PropertyOrigin): boolean => flatId(formatKey(pathOf(name))) === flatId(key)
  const shown = (each: PropertyOrigin): string =>
    isOwn(each) ? each.value || '""' : `${each.name} = ${each.value || '""'}`
  const [only] = values
  const unset = defaultFrom ? `${key} is left as ${defaultFrom} returns it` : `${key} is not set`
  const lines =
    only && values.length === 1 && isOwn(only)
      ? [`${key} = ${shown(only)}`, `  from ${only.origin}`]
      : only
        ? [key, ...values.map((each) => `  ${shown(each)}, from ${each.origin}`)]
        : [
            fallback === undefined ? unset : `${key} = ${fallback || '""'}`,
            ...(fallback === undefined ? [] : ['  from its default']),
          ]
  lines.push(...overrode.map((each) => `  overrides ${shown(each)}, from ${each.origin}`))
  if (only && fallback) lines.push(`  default: ${fallback}`)
  if (withFacts && type) lines.push(`  type: ${type}, declared by ${declaredBy}`)
  if (withFacts && doc) lines.push(`  ${doc}`)
  return lines.map(printable).join('\n')
}

/** Those of the keys that some source sets, with where. */
export function settingsReport(configured: Configured, candidates: readonly KeyExplanation[]): string {
  const keys = candidates.filter(({ values }) => values.length > 0)
  const head = `Profiles: ${configured.environment.activeProfiles.join(', ')}\nFiles: ${configured.files.join(', ') || 'none'}`
  return `SETTINGS\n\n${head}\n\n${keys.map((key) => formatKeyExplanation(key, false)).join('\n') || 'Every key has its default.'}\n`
}
