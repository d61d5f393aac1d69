import { existsSync, realpathSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { displayPath } from '../diagnostics/source-place.js'
import { failure } from '../diagnostics/startup-error.js'
import { messageOf } from '../diagnostics/wording.js'
import { readTextFile } from '../resources/text-file.js'

type Dependencies = Readonly<Record<string, string>>

export interface PackageJson {
  readonly name?: string
  readonly version?: string
  readonly description?: string
  readonly packageManager?: string
  readonly main?: string
  readonly dependencies?: Dependencies
  readonly optionalDependencies?: Dependencies
  readonly devDependencies?: Dependencies
  readonly peerDependencies?: Dependencies
  readonly peerDependenciesMeta?: Readonly<Record<string, { optional?: boolean }>>
  readonly vernal?: unknown
}

/** An application may have no package.json, which reads as an empty one. */
export function readPackageJson(folder: string, fileName: string = 'package.json'): PackageJson {
  const path = join(folder, fileName)
  if (!existsSync(path)) return {}
  const label = displayPath(path)
  const text = readTextFile(path, { label })
  try {
    return { ...JSON.parse(text) }
  } catch (error) {
    const problem = `${label} is not valid JSON: ${messageOf(error)}`
    throw failure('BROKEN_MANIFEST', { problem, place: label, fix: 'Correct the file, or install the package again.' })
  }
}

export function* upwardsFrom(folder: string): Generator<string> {
  yield folder
  if (dirname(folder) !== folder) yield* upwardsFrom(dirname(folder))
}

/** Passes over a package.json that only sets the module type of a build folder. */
export function findPackageRoot(start: string): string | undefined {
  for (const folder of upwardsFrom(resolve(start))) {
    if (!existsSync(join(folder, 'package.json'))) continue
    const onlySetsType = Object.keys(readPackageJson(folder)).join() === 'type' && !existsSync(join(folder, 'config'))
    if (!onlySetsType || !existsSync(join(dirname(folder), 'package.json'))) return folder
  }
  return undefined
}

/** The real folder that `from` would load a package from. Unlike `require.resolve`, it needs no `exports` entry. */
export function findInstalled(name: string, from: string): string | undefined {
  for (const folder of upwardsFrom(from)) {
    const candidate = join(folder, 'node_modules', name)
    if (existsSync(join(candidate, 'package.json'))) return realpathSync(candidate)
  }
  return undefined
}

/** An optional peer is what a starter can work with, not what it asks for, so it does not count as declared. */
export function declaredNames(json: PackageJson, isApplication: boolean): string[] {
  const peers = Object.keys(json.peerDependencies ?? {}).filter((name) => !json.peerDependenciesMeta?.[name]?.optional)
  const own = { ...json.dependencies, ...json.optionalDependencies, ...(isApplication ? json.devDependencies : {}) }
  return [...new Set([...Object.keys(own), ...peers])]
}
