import { dirname, join } from 'node:path'
import type { ResourceLoader } from '../../resources/resource-loader.js'
import { pathOf } from '../aliases.js'
import { Binder } from '../binding/binder.js'
import type { Source } from '../entry.js'
import { KeyNode } from '../key-node.js'
import type { Secrets } from '../secrets.js'
import { Settings } from '../settings.js'
import { type ApplicationArguments, flagSource } from './command-line.js'
import { ConfigFiles } from './config-files.js'
import { habitWarnings } from './habits.js'
import { inlineJsonSource, type Variables, variableSource } from './in-memory.js'
import { ConfigProperties } from './loader-properties.js'
import { type FoundFile, findFile, folderLocation, type Location, parseLocation, profilesBeside } from './location.js'
import {
  chooseProfiles,
  idleProfileWarnings,
  isActivatedBy,
  isConditional,
  profilesNamedBy,
  refuseProfileKeys,
} from './profiles.js'

export const DEFAULT_FOLDERS: readonly string[] = ['resources', 'resources/config', '.', 'config']
const IMPORT = 'vernal.config.import'
const LOCATION = 'vernal.config.location'
const ADDITIONAL_LOCATION = 'vernal.config.additional-location'

export interface LoadOptions {
  readonly resources: ResourceLoader
  readonly secrets: Secrets
  readonly defaults: readonly Source[]
  readonly overrides: Source
  /** Whether `.env` and the usual folders are read. */
  readonly readsFiles: boolean
  readonly variables: Variables
  /** The profiles that conditions name. */
  readonly knownProfiles: ReadonlySet<string>
  readonly args: ApplicationArguments
}

export interface LoadedConfiguration {
  readonly settings: Settings
  readonly profiles: readonly string[]
  readonly files: readonly string[]
  readonly warnings: readonly string[]
}

/** Reads every source. Files are gone through twice: first to learn the profiles, then with them. */
export function loadConfiguration(options: LoadOptions): LoadedConfiguration {
  const { resources, secrets, readsFiles } = options
  const files = new ConfigFiles(resources.root, secrets)
  const dotenv = (readsFiles ? findFile(resources.root, '.env', '.env') : []).flatMap((file) => files.documents(file))
  const above = [
    ...dotenv,
    variableSource(options.variables),
    inlineJsonSource(options.variables),
    flagSource(options.args),
    options.overrides,
  ]
  const surround = (documents: readonly Source[]): Source[] => [...options.defaults, ...documents, ...above]
  const settingsOf = (documents: readonly Source[]): Settings =>
    new Settings(surround(documents), secrets, files.variables)

  const outer = settingsOf([])
  const names = new Binder(outer).bindClass(ConfigProperties).name
  const variable = (name: string): string | undefined =>
    options.variables[name] ?? dotenv.flat().findLast((entry) => entry.name === name)?.text
  /** Each location that `key` lists in `holder` is a group, which overrides the groups before it. */
  const groupsAt = (key: string, holder: KeyNode, base: string, settings: () => Settings): Location[][] => {
    const origin = holder.at(pathOf(key)).cursors.at(-1)?.entry.origin
    if (origin === undefined) return []
    const written = new Binder(settings()).bindList(key, holder)
    return written.map((group) =>
      group.split(';').map((text) => parseLocation(text, { resources, names, base, variable, origin })),
    )
  }
  const outerGroups = (key: string): Location[][] => groupsAt(key, outer.root, resources.root, () => outer)
  const usual = (readsFiles ? DEFAULT_FOLDERS : []).map((folder) => folderLocation(join(resources.root, folder), names))
  const replacing = outerGroups(LOCATION)
  const groups = [
    ...(replacing.length > 0 ? replacing : [usual]),
    ...outerGroups(ADDITIONAL_LOCATION),
    ...outerGroups(IMPORT),
  ]

  const mentioned = new Set<string>()

  function readDocuments(profiles: readonly string[] | undefined): Source[] {
    const documents: Source[] = []
    const seen = new Set<string>()

    function readGroup(group: readonly Location[], forProfile: boolean): void {
      for (const profile of [undefined, ...(profiles ?? [])]) {
        for (const file of group.flatMap((location) => location(profile))) {
          if (profile) mentioned.add(profile)
          readFile(file, forProfile || !!profile)
        }
      }
    }

    function readFile(file: FoundFile, forProfile: boolean): void {
      if (seen.has(file.path)) return
      seen.add(file.path)
      for (const document of files.documents(file)) {
        const keys = KeyNode.of([document])
        const conditional = isConditional(keys)
        for (const name of profilesNamedBy(keys)) mentioned.add(name)
        if (conditional || forProfile) refuseProfileKeys(keys)
        if (conditional && !(profiles && isActivatedBy(profiles, keys))) continue
        documents.push(document)
        const imports = groupsAt(IMPORT, keys, file.text === undefined ? dirname(file.path) : resources.root, () =>
          settingsOf(documents),
        )
        for (const group of imports) readGroup(group, conditional || forProfile)
      }
    }

    for (const group of groups) readGroup(group, false)
    return documents
  }

  const unconditional = readDocuments(undefined)
  const profiles = chooseProfiles(settingsOf(unconditional), surround(unconditional))
  const settings = settingsOf(readDocuments(profiles))
  return {
    settings,
    profiles,
    files: files.labels,
    warnings: [
      ...files.warnings,
      ...habitWarnings(settings, options.args),
      ...idleProfileWarnings(profiles, settings, new Set([...mentioned, ...options.knownProfiles]), () =>
        files.paths.flatMap(profilesBeside),
      ),
    ],
  }
}
