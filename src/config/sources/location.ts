import { readdirSync, statSync } from 'node:fs'
import { basename, dirname, extname, join, resolve } from 'node:path'
import { displayPath } from '../../diagnostics/source-place.js'
import { failure, type StartupError } from '../../diagnostics/startup-error.js'
import type { ResourceLoader } from '../../resources/resource-loader.js'

/** Lowest precedence first: beside each other, .properties wins, as in Spring Boot. */
const SEARCHED_EXTENSIONS = ['.yaml', '.yml', '.properties']
const READABLE_EXTENSIONS = [...SEARCHED_EXTENSIONS, '.env']

/** A file to read, or with the format `tree`, a folder of one-value files. */
export interface FoundFile {
  readonly path: string
  readonly format: string
  /** For a variable that stands in for a file. `path` is then its name. */
  readonly text?: string
}

/** A place that may hold configuration: its plain files, or those of one profile. */
export type Location = (profile?: string) => FoundFile[]

export interface LocationContext {
  readonly resources: ResourceLoader
  /** The file names to look for in a folder, without extension. */
  readonly names: readonly string[]
  /** What a path with no prefix is relative to. */
  readonly base: string
  variable(name: string): string | undefined
  /** Where the location was asked for. */
  readonly origin: string
}

/** The profiles that have a file beside one that was read, as `application-prod.yml` beside `application.yml`. */
export function profilesBeside(path: string): string[] {
  const stem = `${basename(path, extname(path))}-`.toLowerCase()
  return (isFolder(dirname(path)) ? readdirSync(dirname(path)) : [])
    .filter((name) => name.toLowerCase().startsWith(stem) && READABLE_EXTENSIONS.includes(extname(name).toLowerCase()))
    .map((name) => name.slice(stem.length, -extname(name).length))
}

export function folderLocation(folder: string, names: readonly string[]): Location {
  return (profile) =>
    names.flatMap((name) =>
      SEARCHED_EXTENSIONS.flatMap((format) =>
        findFile(folder, `${name}${profile ? `-${profile}` : ''}${format}`, format),
      ),
    )
}

/** Parses `optional:file:./extra.yml`, `configtree:/run/secrets/`, `classpath:/config/`, `settings[.yml]`, `env:NAME`… */
export function parseLocation(
  written: string,
  { resources, names, base, variable, origin }: LocationContext,
): Location {
  const [, optional, tree, target = '', hint] = /^(optional:)?(configtree:)?(.*?)(?:\[(\.\w+)\])?$/s.exec(written) ?? []
  const refuse = (reason: string, fix: string): StartupError =>
    failure('CONFIG_LOCATION', { problem: `The configuration location "${written}" ${reason}.`, place: origin, fix })
  if (!tree && target.startsWith('env:')) {
    const [name, format] = [target.slice('env:'.length), hint?.toLowerCase() ?? '.properties']
    const text = variable(name)
    if (!READABLE_EXTENSIONS.includes(format))
      throw refuse('has no known format', `Use ${READABLE_EXTENSIONS.join(', ')}.`)
    if (text === undefined && !optional)
      throw refuse('names a variable that is not set', `Set it, or write "optional:${written}" if it may be absent.`)
    return (profile) => (profile || text === undefined ? [] : [{ path: name, format, text }])
  }
  const hasPrefix = /^(classpath|file):/.test(target)
  if (!hasPrefix && /^[a-z]{2,}:/i.test(target)) {
    const problem = `The configuration location prefix "${target.split(':')[0]}:" is not supported.`
    throw failure('CONFIG_LOCATION', { problem, place: origin, fix: 'Use file:, classpath:, configtree: or env:.' })
  }
  if (target.includes('*')) throw refuse('has a wildcard', 'List each file or folder.')

  const candidates = hasPrefix ? resources.candidates(target) : [resolve(base, target)]
  const missing = (): StartupError =>
    refuse(
      `does not exist (looked for ${candidates.map((path) => displayPath(path, resources.root)).join(', ')})`,
      `Correct the path, or write "optional:${written}" if it may be absent.`,
    )
  const folder = candidates.find(isFolder)
  if (tree || (folder && !hint) || /[/\\]$/.test(target)) {
    if (!folder && !optional) throw missing()
    if (!folder) return () => []
    return tree ? (profile) => (profile ? [] : [{ path: folder, format: 'tree' }]) : folderLocation(folder, names)
  }

  const format = (hint ?? /\.\w+$/.exec(target)?.[0] ?? '').toLowerCase()
  const location: Location = (profile) => {
    const found = candidates.map((path) => {
      const name = profile ? `${basename(path, extname(path))}-${profile}${extname(path)}` : basename(path)
      return findFile(dirname(path), name, format)
    })
    return found.flat().slice(0, 1)
  }
  const exists = location().length > 0
  if (!exists && !optional) throw missing()
  if (exists && !READABLE_EXTENSIONS.includes(format)) {
    throw refuse('has no known format', `Use ${READABLE_EXTENSIONS.join(', ')}, or name the format: "${target}[.yml]".`)
  }
  return location
}

/** Ignores letter case, so that a file found on a laptop is found in a Linux container too. */
export function findFile(folder: string, name: string, format: string): FoundFile[] {
  if (!isFolder(folder)) return []
  const matches = readdirSync(folder).filter((entry) => entry.toLowerCase() === name.toLowerCase())
  if (matches.length > 1) {
    throw failure('CONFIG_LOCATION', {
      problem: `${matches.sort().join(' and ')} differ only in letter case, so it is unclear which one counts.`,
      place: displayPath(folder),
      fix: 'Keep one of them.',
    })
  }
  // A Python virtual environment is often a folder named .env.
  return matches.map((entry) => ({ path: join(folder, entry), format })).filter(({ path }) => !isFolder(path))
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory()
  } catch {
    return false
  }
}
