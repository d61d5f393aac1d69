import { closest } from '../diagnostics/wording.js'
import { pathOf } from './aliases.js'
import { fieldsOf } from './binding/fields.js'
import { mapKeyEnd } from './binding/map-keys.js'
import { type Shape } from './binding/shapes.js'
import type { KeyCatalog } from './catalog.js'
import type { Entry } from './entry.js'
import { MISSING_SPACE_CAUSE, MISSING_SPACE_FIX } from './formats/yaml-errors.js'
import { flatId, formatKey, indexOf, type KeyPath, parseKey, skipName, skipPrefix } from './key.js'
import { referencedKeys } from './placeholder-syntax.js'
import type { Problem } from './problems.js'
import type { Settings } from './settings.js'
import { alternativeTo } from './unsafe-keys.js'

/** Keys that would be read if a package were installed. */
export interface AbsentOwner {
  readonly prefixes: readonly string[]
  readonly advice: string
}

export interface UnknownKey extends Problem {
  /** Whether passing it over leaves something unprotected, or a database otherwise than it was meant to be. */
  readonly isUnsafe: boolean
  /** Whether it is reported for that reason alone. */
  readonly isOnlyUnsafe: boolean
}

/** The one with the longest prefix, since a starter's keys may lie below another's. It has `minDepth` names or more. */
export function ownerOf(path: KeyPath, absent: readonly AbsentOwner[], minDepth: number = 1): AbsentOwner | undefined {
  return absent
    .flatMap((owner) => owner.prefixes.map((prefix) => ({ owner, depth: skipPrefix(path, parseKey(prefix)) ?? 0 })))
    .filter(({ depth }) => depth >= minDepth)
    .sort((a, b) => b.depth - a.depth)[0]?.owner
}

/** Finds keys in files and flags that nothing will read, although someone owns their prefix or they nearly match. */
export function findUnknownKeys(settings: Settings, catalog: KeyCatalog, absent: readonly AbsentOwner[]): UnknownKey[] {
  const entries = settings.root.cursors.map(({ entry }) => entry)
  const sections = catalog.sections.map(({ prefix, type }) => ({
    path: parseKey(prefix),
    shape: { kind: 'object', type } as Shape,
  }))
  const knownKeys = [...catalog.keys.map(({ key }) => key), ...catalog.looseKeys]
  const named = [
    ...catalog.looseKeys,
    ...settings.requestedKeys,
    ...entries.flatMap(({ text }) => referencedKeys(text)),
  ]
  const namedIds = new Set(named.map((key) => flatId(formatKey(pathOf(key)))))

  function isNamed(path: KeyPath): boolean {
    let id = ''
    return path.some((segment) => {
      id += flatId(segment.text)
      return namedIds.has(id)
    })
  }

  const isSection = (path: KeyPath): boolean => knownKeys.some((key) => skipPrefix(parseKey(key), path))

  function reasonFor(entry: Entry, verdicts: readonly (string | boolean)[]): string | undefined {
    const { path } = entry
    if (entry.kind === 'variable') {
      const near = closest(flatId(formatKey(path)), knownKeys.map(flatId), 1)
      return near && `Nothing reads this variable. Did you mean ${knownKeys.find((key) => flatId(key) === near)}?`
    }
    if (entry.missingSpaceAt) return `${MISSING_SPACE_CAUSE} ${MISSING_SPACE_FIX}`

    const owner = ownerOf(path, absent, Math.max(1, ...sections.map((section) => skipPrefix(path, section.path) ?? 0)))
    // A section whose keys are all commented out. `name: {x}` is null too, but is a mistake.
    if (entry.empty === 'null' && (owner || verdicts.length === 0 || isSection(path))) return undefined
    if (owner) return `Nothing reads this key, because its starter is missing. ${owner.advice}`
    const key = formatKey(path)
    if (verdicts.length === 0 && path[0]?.id !== 'vernal') {
      const near = path.length > 1 ? closest(key, knownKeys, 1) : undefined
      return near && `Nothing reads this key. Did you mean ${near}?`
    }
    // Three edits would turn one short word into another, as pool.enabled into ssl.enabled.
    const near =
      verdicts.find((verdict) => verdict !== false) ?? closest(key, knownKeys, 2) ?? misplaced(path, knownKeys)
    return `Nothing reads this key.${near ? ` Did you mean ${near}?` : ''}`
  }

  return entries.flatMap((entry) => {
    const isWritten = entry.kind === 'file' || entry.kind === 'flag' || entry.origin.startsWith('.env:')
    const alternative = alternativeTo(entry, settings)
    if (!isWritten && !alternative) return []
    const verdicts = sections.flatMap((section) => {
      const at = skipPrefix(entry.path, section.path)
      return at === undefined ? [] : [match(section.shape, entry, at)]
    })
    if (verdicts.includes(true) || isNamed(entry.path)) return []
    const usual = isWritten ? reasonFor(entry, verdicts) : undefined
    const owner = ownerOf(entry.path, absent)
    const advice = alternative && `It is not safe to go on without it. ${owner?.advice ?? alternative}`
    const reason = owner && usual ? usual : advice ? `${usual ?? 'Nothing reads this key.'} ${advice}` : usual
    const origin = entry.missingSpaceAt ?? entry.origin
    return reason ? [{ key: entry.name, origin, reason, isUnsafe: Boolean(advice), isOnlyUnsafe: !usual }] : []
  })
}

/** True if the binder reads or rejects the key. Otherwise the key that was probably meant, or false. */
function match(shape: Shape, entry: Entry, at: number): boolean | string {
  const { path } = entry
  const isNull = entry.empty === 'null'
  const next = path[at]
  if (!next) return true
  if (shape.kind === 'list') return indexOf(next) === undefined ? next.opens : match(shape.element, entry, at + 1)
  if (next.kind === 'item') return true
  // What stands below a single value may be that value, written with braces, so the binder reports it unquoted.
  if (shape.kind === 'scalar') return (isNull && next.opens && at === path.length - 1) || formatKey(path.slice(0, at))
  if (shape.kind === 'map') return match(shape.element, entry, mapKeyEnd(path, at, shape.element))

  const fields = fieldsOf(shape.type)
  const verdicts = fields.flatMap((field) => {
    const end = skipName(path, at, field.id)
    return end === undefined ? [] : [match(field.shape, entry, end)]
  })
  if (verdicts.length > 0) return verdicts.includes(true) || (verdicts[0] as string | false)
  const near = closest(
    next.text,
    fields.map(({ key }) => key),
  )
  return near !== undefined && formatKey(path.with(at, { ...next, text: near, raw: `.${near}` }))
}

/** A key that is indented one level too far, or not far enough. */
function misplaced(path: KeyPath, knownKeys: readonly string[]): string | undefined {
  const ids = path.map(({ id }) => id)
  const without = (list: readonly string[]): string[] => list.map((_id, at) => list.toSpliced(at, 1).join('.'))
  return knownKeys.find((key) => {
    const known = parseKey(key).map(({ id }) => id)
    return (
      known.at(-1) === ids.at(-1) && (without(ids).includes(known.join('.')) || without(known).includes(ids.join('.')))
    )
  })
}
