import { createHash } from 'node:crypto'
import { existsSync, readFileSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { findInstalled, type PackageJson, readPackageJson } from '../../bootstrap/package-json.js'
import { CommandError } from '../command.js'
import { isOwn, kernelPackage, type OwnPackage, specifierOf, starterPackages } from '../own-packages.js'
import { pack } from '../packing.js'

export const DEPENDENCY_FIELDS = ['dependencies', 'devDependencies', 'optionalDependencies'] as const

/** One of our packages, as the application is to have it. */
export interface Replacement {
  readonly name: string
  readonly version: string
  readonly specifier: string
  /** To be written. */
  readonly tarball?: { readonly path: string; readonly bytes: Buffer } | undefined
  /** To be deleted. */
  readonly oldTarball?: string | undefined
}

export function declaredIn(json: PackageJson): Record<string, string> {
  return Object.assign({}, ...DEPENDENCY_FIELDS.map((field) => json[field]))
}

/** What it takes to give an application this release of the packages that it has, and of those that they need. */
export function replacementsFor(root: string): Replacement[] {
  const declared = declaredIn(readPackageJson(root))
  const starters = Object.keys(declared).filter((name) => isOwn(name) && name !== 'vernal')
  return [kernelPackage(), ...starterPackages(starters)].flatMap((each) => {
    const before = declared[each.name]
    const installed = findInstalled(each.name, root)
    const current =
      (installed && readPackageJson(installed).version) ?? /(\d+\.\d+\.\d+)(-\w+)?(\.tgz)?$/.exec(before ?? '')?.[1]
    if (current && current.localeCompare(each.version, 'en', { numeric: true }) > 0)
      throw new CommandError(
        `This is release ${each.version}, and the application has the newer ${each.name} ${current}.`,
      )
    return replacementOf(each, before, root) ?? []
  })
}

function replacementOf(own: OwnPackage, before: string | undefined, root: string): Replacement | undefined {
  const { name, version } = own
  const old =
    before?.startsWith('file:') && before.endsWith('.tgz') ? resolve(root, before.slice('file:'.length)) : undefined
  const oldTarball = old && dirname(old) === join(root, 'vendor') ? old : undefined
  if (!own.tarball)
    return before === specifierOf(own) ? undefined : { name, version, specifier: specifierOf(own), oldTarball }

  const bytes = pack(own.folder, 'vendor')
  if (oldTarball && existsSync(oldTarball) && bytes.equals(readFileSync(oldTarball))) return undefined
  // Under the name that the lock file has, a package manager would take the old content from its cache.
  const digest = createHash('sha256').update(bytes).digest('hex').slice(0, 8)
  const tarball = old?.startsWith(join(root, own.tarball.slice(0, -'.tgz'.length)))
    ? own.tarball.replace(/\.tgz$/, `-${digest}.tgz`)
    : own.tarball
  const path = join(root, tarball)
  return {
    name,
    version,
    specifier: specifierOf({ ...own, tarball }),
    tarball: { path, bytes },
    oldTarball: oldTarball === path ? undefined : oldTarball,
  }
}
