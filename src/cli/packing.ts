// scripts/release.js loads this file too.

import { copyFileSync, cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { KNOWN_STARTERS } from '../bootstrap/known-starters.js'
import type { PackageJson } from '../bootstrap/package-json.js'
import { KERNEL_ROOT } from '../diagnostics/kernel-root.js'
import { fileNameOf, isOwn, type OwnPackage, ownPackage, packageJsonOf } from './own-packages.js'
import { runManager } from './package-manager.js'

type Destination = 'vendor' | 'registry'
type Publishable = PackageJson & { readonly files: readonly string[] }

/** The only patterns in our `files` are for the starters that the kernel carries. */
function expand(path: string): string[] {
  return path.includes('*') ? KNOWN_STARTERS.map(({ name }) => path.replace('/**', '').replace('*', name)) : [path]
}

/** Without scripts or workspaces, which only make sense in a checkout. */
function packageJsonFor(folder: string, destination: Destination): Publishable {
  const {
    scripts: _scripts,
    workspaces: _workspaces,
    devDependencies: _dev,
    ...rest
  } = packageJsonOf(folder) as Record<string, unknown>
  const json = rest as unknown as Publishable
  // npm would look for an optional peer on a registry. For pnpm and Yarn, its entry in peerDependenciesMeta is enough.
  const isListed = ([name]: [string, string]): boolean =>
    !(destination === 'vendor' && isOwn(name) && json.peerDependenciesMeta?.[name]?.optional)
  // A starter may use what its own release added to the others.
  const ranges = (listed: PackageJson['dependencies']): PackageJson['dependencies'] =>
    listed &&
    Object.fromEntries(
      Object.entries(listed)
        .filter(isListed)
        .map(([name, range]) => [name, isOwn(name) ? `^${json.version}` : range]),
    )
  // From a registry the starters come by themselves, and the kernel needs only their descriptions.
  const published = destination === 'registry' &&
    json.name === 'vernal' && {
      publishedToRegistry: true,
      files: json.files.filter((path) => !path.startsWith('starters/') || path.endsWith('package.json')),
    }
  return {
    ...json,
    dependencies: ranges(json.dependencies),
    peerDependencies: ranges(json.peerDependencies),
    ...published,
  }
}

/** The tarball of the package in a folder. */
export function pack(folder: string, destination: Destination): Buffer {
  const staging = mkdtempSync(join(tmpdir(), 'vernal-pack-'))
  try {
    const json = packageJsonFor(folder, destination)
    for (const path of [...json.files.flatMap(expand), 'README.md']) {
      if (existsSync(join(folder, path))) cpSync(join(folder, path), join(staging, path), { recursive: true })
    }
    copyFileSync(join(KERNEL_ROOT, 'LICENSE'), join(staging, 'LICENSE'))
    writeFileSync(join(staging, 'package.json'), `${JSON.stringify(json, null, 2)}\n`)
    runManager('npm', ['pack', '--loglevel=error'], staging, true)
    return readFileSync(join(staging, fileNameOf(ownPackage(folder))))
  } finally {
    rmSync(staging, { recursive: true, force: true })
  }
}

/** Puts a package's tarball into an application, unless it comes from a registry. */
export function vendor({ folder, tarball }: OwnPackage, root: string): void {
  if (!tarball) return
  const bytes = pack(folder, 'vendor')
  mkdirSync(dirname(join(root, tarball)), { recursive: true })
  writeFileSync(join(root, tarball), bytes)
}
