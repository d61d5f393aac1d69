import { didYouMean } from '../../diagnostics/wording.js'
import { pathOf, sectionPathOf } from '../aliases.js'
import { Binder } from '../binding/binder.js'
import type { Entry, Source } from '../entry.js'
import { KeyNode } from '../key-node.js'
import { ConfigurationError, showValue } from '../problems.js'
import { isProfileName, matchesProfiles, ProfileExpressionError, profileNamesIn } from '../profile-expression.js'
import type { Settings } from '../settings.js'
import { ProfilesProperties } from './loader-properties.js'

const ON_PROFILE = 'vernal.config.activate.on-profile'
const INCLUDE = 'vernal.profiles.include'

/** The profiles in effect, in rising precedence: included, then active or else default, each before its group. */
export function chooseProfiles(settings: Settings, sources: readonly Source[]): string[] {
  const { active, default: fallback, group } = new Binder(settings).bindClass(ProfilesProperties)
  // Unlike other lists, `include` adds up over all sources.
  const included = sources.flatMap((source) => new Binder(settings).bindList(INCLUDE, KeyNode.of([source])))
  const chosen = [...included, ...active]
  const profiles = new Set<string>()
  const pending = chosen.length > 0 ? chosen : [...fallback]
  for (let name = pending.shift(); name !== undefined; name = pending.shift()) {
    if (profiles.has(name)) continue
    if (!isProfileName(name)) {
      const holder = holderOf(name, settings)
      const reason = 'a profile name has letters and digits, with - _ . + or @ between them'
      const key = holder?.name ?? 'vernal.profiles.active'
      throw new ConfigurationError([{ key, value: showValue(name, false), origin: holder?.origin, reason }])
    }
    profiles.add(name)
    if (Object.hasOwn(group, name)) pending.unshift(...(group[name] ?? []))
  }
  return [...profiles]
}

/** Warns of each chosen profile that nothing refers to. `withFiles` are those that it may be a misspelling of besides. */
export function idleProfileWarnings(
  profiles: readonly string[],
  settings: Settings,
  mentioned: ReadonlySet<string>,
  withFiles: () => readonly string[],
): string[] {
  const { group, default: fallback } = new Binder(settings).bindClass(ProfilesProperties)
  const known = new Set([...mentioned, ...Object.keys(group), ...fallback])
  return profiles
    .filter((name) => !known.has(name))
    .map((name) => {
      const { origin } = holderOf(name, settings) ?? {}
      const others = [...new Set([...known, ...withFiles()])].filter(
        (other) => !profiles.includes(other) && other !== 'default',
      )
      const hint = didYouMean(name, others) || (others.length > 0 ? ` There are: ${others.join(', ')}.` : '')
      return `The profile "${name}"${origin ? ` (${origin})` : ''} is active, but no file, document, group or @Profile names it.${hint}`
    })
}

function holderOf(name: string, settings: Settings): Entry | undefined {
  return settings.root.at(sectionPathOf('vernal.profiles')).cursors.findLast(({ entry }) => entry.text.includes(name))
    ?.entry
}

export function profilesNamedBy(document: KeyNode): string[] {
  return document.at(pathOf(ON_PROFILE)).cursors.flatMap(({ entry }) => profileNamesIn(entry.text))
}

export function isConditional(document: KeyNode): boolean {
  // Ignoring an activation that is misspelt or unknown would apply its document everywhere.
  const known = new Set(document.at(pathOf(ON_PROFILE)).cursors.map(({ entry }) => entry))
  const unknown = document
    .at(sectionPathOf('vernal.config.activate'))
    .cursors.filter(({ entry }) => !known.has(entry) && entry.empty !== 'null')
  const reason = `only ${ON_PROFILE} can activate a document`
  if (unknown.length > 0)
    throw new ConfigurationError(unknown.map(({ entry }) => ({ key: entry.name, origin: entry.origin, reason })))
  return document.at(pathOf(ON_PROFILE)).cursors.length > 0
}

export function isActivatedBy(profiles: readonly string[], document: KeyNode): boolean {
  const matches = document.at(pathOf(ON_PROFILE)).cursors.map(({ entry }) => {
    try {
      return matchesProfiles(entry.text, profiles)
    } catch (error) {
      if (!(error instanceof ProfileExpressionError)) throw error
      throw new ConfigurationError([{ key: entry.name, origin: entry.origin, reason: error.message }])
    }
  })
  return matches.some(Boolean)
}

/** What is read because of the profiles cannot also decide them. */
export function refuseProfileKeys(document: KeyNode): void {
  const problems = ['active', 'default', 'include', 'group']
    .flatMap((name) => document.at(pathOf(`vernal.profiles.${name}`)).cursors)
    .map(({ entry }) => ({
      key: entry.name,
      origin: entry.origin,
      reason:
        'profiles cannot be chosen in a profile-specific file or document; use vernal.profiles.group in the main one',
    }))
  if (problems.length > 0) throw new ConfigurationError(problems)
}
