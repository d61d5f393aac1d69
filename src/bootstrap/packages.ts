import { realpathSync } from 'node:fs'
import { join } from 'node:path'
import { APPLICATION } from '../container/definition.js'
import { KERNEL_ROOT } from '../diagnostics/kernel-root.js'
import { displayPath } from '../diagnostics/source-place.js'
import { failure, type StartupError } from '../diagnostics/startup-error.js'
import { bullets } from '../diagnostics/wording.js'
import { packageOf } from './known-starters.js'
import { type Manifest, readManifest } from './manifest.js'
import type { Overrides } from './overrides.js'
import { declaredNames, findInstalled, type PackageJson, readPackageJson } from './package-json.js'

/** The application itself, or one of its starters. */
export interface Package {
  /** `application` for the application. */
  readonly name: string
  readonly folder: string
  readonly json: PackageJson
  readonly declared: readonly string[]
  readonly manifest: Manifest | undefined
}

export interface Packages {
  readonly application: Package
  /** Each after the starters that it depends on, and otherwise in the order in which they are declared. */
  readonly starters: readonly Package[]
  readonly warnings: readonly string[]
}

export function discoverPackages(root: string, { starters: chosen, packages = {} }: Overrides = {}): Packages {
  const starters: Package[] = []
  const warnings: string[] = []
  const found = new Map([['vernal', { folder: realpathSync(KERNEL_ROOT), user: 'the running process' }]])

  function isNew(name: string, folder: string, user: string): boolean {
    const first = found.get(name)
    if (first && first.folder !== folder) throw twoCopies(name, [first, { folder, user }])
    if (!first) found.set(name, { folder, user })
    return !first
  }

  function visit(name: string, folder: string, json: PackageJson): Package {
    const user = name === APPLICATION ? 'the application' : name
    const kernel = findInstalled('vernal', folder)
    if (kernel) isNew('vernal', kernel, user)
    const written = declaredNames(json, name === APPLICATION)
    const declared = (name === APPLICATION && chosen ? sliceOf(written, chosen, root) : written).filter(
      (dependency) => packages[dependency] !== false,
    )
    for (const dependency of declared) {
      const installed = findInstalled(dependency, folder)
      if (!installed && /(^|[/-])starter(-|$)/.test(dependency) && json.dependencies?.[dependency] !== undefined) {
        const problem = `${dependency} is a dependency of ${user}, but is not installed.`
        // Another's package only looks like a starter. Without one of ours, such as security, it must not run.
        if (dependency.startsWith(packageOf('')) && dependency !== packageOf('test'))
          throw failure('MODULE_LOAD_FAILED', {
            problem,
            place: displayPath(join(folder, 'package.json')),
            fix: 'Run npm install.',
          })
        warnings.push(`${problem} Run npm install.`)
      }
      const other = installed && installed !== root ? readPackageJson(installed) : {}
      const otherName = other.name ?? dependency
      if (installed && other.vernal !== undefined && isNew(otherName, installed, user)) {
        starters.push(visit(otherName, installed, other))
      }
    }
    const manifest = json.vernal === undefined ? undefined : readManifest(json.vernal, folder, user)
    return { name, folder, json, declared, manifest }
  }

  return { application: visit(APPLICATION, root, readPackageJson(root)), starters, warnings }
}

/** The dependencies that are no starters, and the chosen starters. */
function sliceOf(declared: readonly string[], chosen: readonly string[], root: string): string[] {
  const isStarter = (name: string): boolean => {
    const folder = findInstalled(name, root)
    return folder !== undefined && readPackageJson(folder).vernal !== undefined
  }
  const names = chosen.map((name) => {
    const found = [packageOf(name), name].find(isStarter)
    if (found) return found
    const fix = `Use one of: ${declared.filter(isStarter).join(', ') || '(there are none)'}.`
    throw failure('INVALID_DECLARATION', { problem: `"${name}" is no installed starter.`, fix })
  })
  return [...new Set([...declared.filter((name) => names.includes(name) || !isStarter(name)), ...names])]
}

function twoCopies(name: string, copies: readonly { folder: string; user: string }[]): StartupError {
  const lines = copies.map(
    ({ folder, user }) => `${readPackageJson(folder).version} in ${displayPath(folder)}, used by ${user}`,
  )
  return failure('DUPLICATE_PACKAGE', {
    problem: `There are two copies of ${name}, and the classes of one mean nothing to the other:\n${bullets(lines)}`,
    place: displayPath(copies.at(-1)?.folder ?? ''),
    fix:
      `A starter should list ${name} under "peerDependencies". Run npm dedupe, and install a starter from a local ` +
      'folder with npm install --install-links, so that it does not bring its own node_modules.',
  })
}
