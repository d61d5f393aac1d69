import { createHash } from 'node:crypto'
import { readdirSync, statSync } from 'node:fs'
import { basename, join, relative, sep } from 'node:path'
import { type ResourceLoader, StartupError } from 'vernal'
import { invalidScript, Script } from '../scripts/script.js'
import { compareVersions, normalizeVersion, VERSION } from './version.js'

export interface Migration {
  readonly version: string
  readonly fileName: string
  readonly checksum: string
  readonly script: Script
}

const FILE_NAME = /^V(\d+(?:[._]\d+)*)(?:__.*)?\.sql$/i

/** The migrations in some folders and below them, lowest version first. */
export function readMigrations(folders: readonly string[], resources: ResourceLoader, encoding: string): Migration[] {
  const migrations = [...new Set(folders.flatMap(sqlFilesBelow))]
    .map((path) => readMigration(path, resources, encoding))
    .sort((a, b) => compareVersions(a.version, b.version))
  for (const [index, { version, script }] of migrations.entries()) {
    const previous = migrations[index - 1]
    if (previous?.version !== version) continue
    throw new StartupError({
      code: 'DUPLICATE_MIGRATION',
      problem: `${previous.script.label} and ${script.label} both have version ${version}.`,
      place: script.label,
      fix: 'Give a new version to the one that no database has had yet.',
    })
  }
  return migrations
}

/** Editors and Kubernetes keep copies in files and folders whose names start with a dot. */
function sqlFilesBelow(folder: string): string[] {
  if (!statSync(folder).isDirectory()) return [folder]
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((path) => /\.sql$/i.test(path) && !path.split(sep).some((name) => name.startsWith('.')))
    .sort()
    .map((path) => join(folder, path))
}

function readMigration(path: string, resources: ResourceLoader, encoding: string): Migration {
  const fileName = basename(path)
  const version = FILE_NAME.exec(fileName)?.[1] ?? ''
  if (!VERSION.test(version)) {
    throw invalidScript(
      `${fileName} is among the migrations, but is not named like one.`,
      relative(resources.root, path),
      'Name it like V2__add_orders.sql, with two underscores, or move it away. Repeatable and undo migrations are not supported.',
    )
  }
  const script = new Script(path, resources, encoding)
  const checksum = createHash('sha256').update(script.text.trimEnd()).digest('hex')
  return { version: normalizeVersion(version), fileName, checksum, script }
}
