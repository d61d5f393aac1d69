import { existsSync } from 'node:fs'
import { basename, join } from 'node:path'
import { KNOWN_STARTERS, packageOf } from '../bootstrap/known-starters.js'
import { type PackageJson, readPackageJson } from '../bootstrap/package-json.js'
import { KERNEL_ROOT } from '../diagnostics/kernel-root.js'
import { didYouMean } from '../diagnostics/wording.js'
import { CommandError } from './command.js'

/** One of our packages, in the release that this command line belongs to. */
export interface OwnPackage {
  readonly name: string
  readonly version: string
  readonly folder: string
  /** Where an application keeps it, unless this release is on a registry. */
  readonly tarball: string | undefined
  /** Whether it belongs among the dev dependencies. */
  readonly forTests: boolean
}

/** Inside the kernel's tarball, a starter's package.json goes by another name. */
export function packageJsonOf(folder: string): PackageJson {
  return readPackageJson(folder, existsSync(join(folder, 'package.json')) ? 'package.json' : 'carried-package.json')
}

/** Only the release script sets this field. Without it, our names are never sought on a registry. */
export function isOnRegistry(): boolean {
  return 'publishedToRegistry' in readPackageJson(KERNEL_ROOT)
}

export function fileNameOf({ name, version }: Pick<OwnPackage, 'name' | 'version'>): string {
  return `${name.replace('@', '').replace('/', '-')}-${version}.tgz`
}

/** What an application's package.json says for it. */
export function specifierOf({ tarball, version }: OwnPackage): string {
  return tarball ? `file:${tarball}` : `^${version}`
}

export function isOwn(name: string): boolean {
  return name === 'vernal' || name.startsWith(packageOf(''))
}

export function ownPackage(folder: string): OwnPackage {
  const { name = '', version = '' } = packageJsonOf(folder)
  const tarball = isOnRegistry() ? undefined : `vendor/${fileNameOf({ name, version })}`
  return { name, version, folder, tarball, forTests: name === packageOf('test') }
}

export function kernelPackage(): OwnPackage {
  return ownPackage(KERNEL_ROOT)
}

/** The starters with these short or full names, and those of ours that they need. */
export function starterPackages(names: readonly string[]): OwnPackage[] {
  const known = KNOWN_STARTERS.map(({ name }) => name)
  const wanted = new Set(names.map((name) => name.toLowerCase().replace(/^(@vernal\/)?starter-/, '')))
  const packages: OwnPackage[] = []
  for (const name of wanted) {
    if (!known.includes(name)) {
      throw new CommandError(
        `There is no starter "${name}".${didYouMean(name, known)} Ours are: ${known.join(', ')}.`,
        2,
      )
    }
    const folder = join(KERNEL_ROOT, 'starters', name)
    const { dependencies, peerDependencies, peerDependenciesMeta } = packageJsonOf(folder)
    const needed = (other: string): boolean =>
      other in { ...dependencies, ...peerDependencies } && !peerDependenciesMeta?.[other]?.optional
    for (const other of known) if (needed(packageOf(other))) wanted.add(other)
    packages.push(ownPackage(folder))
  }
  return packages.sort((a, b) => known.indexOf(basename(a.folder)) - known.indexOf(basename(b.folder)))
}
