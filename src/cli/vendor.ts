import { constants, copyFileSync, cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { basename, join } from 'node:path'
import { KNOWN_STARTERS, packageOf } from '../bootstrap/known-starters.js'
import { type PackageJson, readPackageJson } from '../bootstrap/package-json.js'
import { KERNEL_ROOT } from '../diagnostics/kernel-root.js'
import { didYouMean } from '../diagnostics/wording.js'
import { CommandError } from './command.js'
import { runManager } from './package-manager.js'

/** One of our packages, which travels with an application as a tarball because no registry has it. */
export interface OwnPackage {
  readonly name: string
  readonly version: string
  readonly folder: string
  /** Relative to the application. */
  readonly tarball: string
  /** Whether it belongs among the dev dependencies. */
  readonly forTests: boolean
}

/** Inside the kernel's tarball, a starter's package.json goes by another name. */
function packageJsonOf(folder: string): PackageJson {
  return readPackageJson(folder, existsSync(join(folder, 'package.json')) ? 'package.json' : 'carried-package.json')
}

function ownPackage(folder: string): OwnPackage {
  const { name = '', version = '' } = packageJsonOf(folder)
  const tarball = `vendor/${name.replace('@', '').replace('/', '-')}-${version}.tgz`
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

/** The only patterns in our `files` are for the starters that the kernel carries. */
function expand(path: string): string[] {
  return path.includes('*') ? KNOWN_STARTERS.map(({ name }) => path.replace('/**', '').replace('*', name)) : [path]
}

/** Packs a copy that has no scripts or workspaces, which would only make sense in a checkout. */
export function vendor({ folder, tarball }: OwnPackage, root: string): void {
  const staging = mkdtempSync(join(tmpdir(), 'vernal-pack-'))
  try {
    const {
      scripts: _scripts,
      workspaces: _workspaces,
      devDependencies: _dev,
      ...json
    } = packageJsonOf(folder) as Record<string, unknown>
    for (const path of [...(json.files as string[]).flatMap(expand), 'README.md']) {
      if (existsSync(join(folder, path))) cpSync(join(folder, path), join(staging, path), { recursive: true })
    }
    copyFileSync(join(KERNEL_ROOT, 'LICENSE'), join(staging, 'LICENSE'))
    writeFileSync(join(staging, 'package.json'), `${JSON.stringify(json, null, 2)}\n`)
    runManager('npm', ['pack', '--loglevel=error'], staging, true)
    mkdirSync(join(root, 'vendor'), { recursive: true })
    copyFileSync(join(staging, basename(tarball)), join(root, tarball), constants.COPYFILE_EXCL)
  } finally {
    rmSync(staging, { recursive: true, force: true })
  }
}
