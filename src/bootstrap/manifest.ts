import { existsSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { displayPath } from '../diagnostics/source-place.js'
import { failure, type StartupError } from '../diagnostics/startup-error.js'
import { didYouMean } from '../diagnostics/wording.js'

/** The `vernal` field of a package.json, with its modules as absolute paths. */
export interface Manifest {
  readonly autoConfigurations: readonly string[]
  readonly failureAnalyzers: readonly string[]
  readonly isWeb: boolean
  readonly devProperties: Properties
  /** Only the application's counts. */
  readonly edition: number
  /** Whether `vernal build` records the package's types, and it may not run without them. */
  readonly recordTypes: boolean
  /** By edition, the defaults that it changes. */
  readonly editionProperties: Readonly<Record<number, Properties>>
}

type Properties = Readonly<Record<string, unknown>>

export const EDITIONS: readonly number[] = [1, 2]

const FIELDS = [
  'edition',
  'recordTypes',
  'autoConfigurations',
  'failureAnalyzers',
  'applicationType',
  'devProperties',
  'editionProperties',
]
const EXAMPLE = 'Write it as "vernal": { "autoConfigurations": ["./dist/my-auto-configuration.js"] }.'

export function brokenManifest(
  folder: string,
  name: string,
  problem: string,
  fix: string,
  cause?: unknown,
): StartupError {
  const place = displayPath(join(folder, 'package.json'))
  return failure('BROKEN_MANIFEST', { problem: `The manifest of ${name} ${problem}`, place, fix }, cause)
}

export function readManifest(field: unknown, folder: string, name: string): Manifest {
  const refuse = (problem: string, fix: string): StartupError => brokenManifest(folder, name, problem, fix)
  if (typeof field !== 'object' || field === null || Array.isArray(field)) throw refuse('is not an object.', EXAMPLE)
  const manifest = field as Record<string, unknown>
  for (const key of Object.keys(manifest).filter((key) => !FIELDS.includes(key))) {
    throw refuse(`has the unknown field "${key}".${didYouMean(key, FIELDS)}`, `Use only ${FIELDS.join(', ')}.`)
  }
  if (manifest.applicationType !== undefined && manifest.applicationType !== 'web') {
    throw refuse('has an unknown applicationType.', 'Write "web", or leave the field out.')
  }
  const { devProperties = {}, edition = 1, editionProperties = {}, recordTypes = edition !== 1 } = manifest
  if (!EDITIONS.includes(edition as number)) {
    const upgrade = Number.isInteger(edition) && (edition as number) > 0 ? ' A later one needs a newer Vernal.' : ''
    const fix = `Write the number ${EDITIONS.join(' or ')}, without quotes.${upgrade}`
    throw refuse(`has the unknown edition ${JSON.stringify(edition)}.`, fix)
  }
  if (typeof recordTypes !== 'boolean')
    throw refuse('must give "recordTypes" as true or false.', 'Write it without quotes.')
  const isForEdition = ([key, value]: [string, unknown]): boolean => /^\d+$/.test(key) && value?.constructor === Object
  if (editionProperties?.constructor !== Object || !Object.entries(editionProperties).every(isForEdition))
    throw refuse('must give "editionProperties" by edition.', 'Write it as { "2": { "acme.mail.tls": true } }.')
  if (devProperties?.constructor !== Object)
    throw refuse('must give "devProperties" as an object.', 'Write it as { "acme.mail.cache": false }.')

  function modules(key: string): string[] {
    const listed = manifest[key] ?? []
    if (!Array.isArray(listed) || listed.some((path) => typeof path !== 'string')) {
      throw refuse(`must give "${key}" as a list of paths.`, EXAMPLE)
    }
    return listed.map((path: string) => {
      if (existsSync(resolve(folder, path))) return resolve(folder, path)
      throw refuse(
        `lists ${path}, which does not exist.`,
        'Build the package, and check that its "files" include that path.',
      )
    })
  }

  return {
    autoConfigurations: modules('autoConfigurations'),
    failureAnalyzers: modules('failureAnalyzers'),
    isWeb: manifest.applicationType === 'web',
    devProperties: devProperties as Properties,
    edition: edition as number,
    recordTypes,
    editionProperties: editionProperties as Manifest['editionProperties'],
  }
}

/** For the build, when the modules that the manifest lists may not exist yet. */
export function recordsTypes(field: unknown, folder: string): boolean {
  const { autoConfigurations: _modules, failureAnalyzers: _analyzers, ...rest } = Object(field)
  return readManifest(rest, folder, 'the application').recordTypes
}
