import { createHash } from 'node:crypto'
import { readdirSync, statSync } from 'node:fs'
import { basename, dirname, join, relative, sep } from 'node:path'
import { type ResourceLoader, StartupError } from 'vernal'
import { invalidScript, Script } from '../scripts/script.js'
import { readScriptOptions, type ScriptOptions } from './script-options.js'
import { compareVersions, normalizeVersion, VERSION } from './version.js'

export interface MigrationFile {
  readonly fileName: string
  readonly script: Script
  readonly options: ScriptOptions
}

export interface Migration extends MigrationFile {
  readonly version: string
  readonly checksum: string
}

/** A file that is applied again whenever it has changed. */
export interface Repeatable extends MigrationFile {
  /** Its name after `R__`, with spaces for underscores. */
  readonly description: string
}

const VERSIONED = /^V(\d+(?:[._]\d+)*)(?:__.*)?\.sql$/i
const REPEATABLE = /^R__(.{1,200})\.sql$/i

/** The migrations in some folders and below them, in the order in which they are applied. */
export function readMigrations(
  folders: readonly string[],
  resources: ResourceLoader,
  encoding: string,
): { versioned: Migration[]; repeatable: Repeatable[] } {
  const versioned: Migration[] = []
  const repeatable: Repeatable[] = []
  const listings = new Map<string, string[]>()
  for (const path of new Set(folders.flatMap(sqlFilesBelow))) {
    const [folder, fileName] = [dirname(path), basename(path)]
    const version = VERSIONED.exec(fileName)?.[1] ?? ''
    const description = REPEATABLE.exec(fileName)?.[1]?.replaceAll('_', ' ')
    if (!VERSION.test(version) && !description) throw misnamed(fileName, relative(resources.root, path))
    listings.set(folder, listings.get(folder) ?? readdirSync(folder))
    const conf = listings.get(folder)?.find((name) => name.toLowerCase() === `${fileName.toLowerCase()}.conf`)
    const options = conf ? readScriptOptions(join(folder, conf), resources) : {}
    const file = { fileName, options, script: Script.read(path, resources, options.encoding ?? encoding) }
    if (description) repeatable.push({ ...file, description })
    else versioned.push({ ...file, version: normalizeVersion(version), checksum: checksumOf(file.script) })
  }
  versioned.sort((a, b) => compareVersions(a.version, b.version))
  repeatable.sort((a, b) => (a.description < b.description ? -1 : 1))
  refuseDuplicates(
    versioned,
    ({ version }) => `version ${version}`,
    'Give a new version to the one that no database has had yet.',
  )
  // MySQL's keys ignore letter case.
  refuseDuplicates(repeatable, ({ description }) => `the name ${description.toLowerCase()}`, 'Rename one.')
  return { versioned, repeatable }
}

/** Stored checksums are of this text, so it never changes. */
export function checksumOf(script: Script): string {
  return createHash('sha256').update(script.text.trimEnd()).digest('hex')
}

/** Editors and Kubernetes keep copies in files and folders whose names start with a dot. */
function sqlFilesBelow(folder: string): string[] {
  if (!statSync(folder).isDirectory()) return [folder]
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((path) => /\.sql$/i.test(path) && !path.split(sep).some((name) => name.startsWith('.')))
    .sort()
    .map((path) => join(folder, path))
}

function refuseDuplicates<T extends MigrationFile>(
  files: readonly T[],
  identify: (file: T) => string,
  fix: string,
): void {
  const seen = new Map<string, string>()
  for (const file of files) {
    const [identity, place] = [identify(file), file.script.label]
    const problem = `${seen.get(identity)} and ${place} both have ${identity}.`
    if (seen.has(identity)) throw new StartupError({ code: 'DUPLICATE_MIGRATION', problem, place, fix })
    seen.set(identity, place)
  }
}

function misnamed(fileName: string, place: string): StartupError {
  return invalidScript(
    `${fileName} is among the migrations, but is not named like one.`,
    place,
    "Name it like V2__add_orders.sql or R__views.sql, with two underscores, or move it away. Flyway's undo and baseline migrations and its callbacks are not supported.",
  )
}
