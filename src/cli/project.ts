import { spawnSync } from 'node:child_process'
import { realpathSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { recordsTypes } from '../bootstrap/manifest.js'
import { findInstalled, findPackageRoot, readPackageJson } from '../bootstrap/package-json.js'
import { KERNEL_ROOT } from '../diagnostics/kernel-root.js'
import { CommandError } from './command.js'

/** The application that the working directory is in. */
export interface Project {
  readonly root: string
  /** The compiled file that calls `run()`. */
  readonly entry: string
  readonly recordsTypes: boolean
  /** A starter has no entry file that starts anything. */
  readonly isStarter: boolean
}

export function currentProject(): Project {
  const root = findPackageRoot(process.cwd())
  if (!root) throw new CommandError('There is no package.json here or above. Run this inside an application.')
  const { main, vernal, peerDependencies } = readPackageJson(root)
  const [firstModule] = [Object(vernal).autoConfigurations ?? []].flat()
  const isStarter = peerDependencies?.vernal !== undefined && typeof firstModule === 'string'
  return {
    root,
    entry: resolve(root, main ?? (isStarter ? firstModule : 'dist/main.js')),
    // `vernal dev` outlasts changes to package.json.
    get recordsTypes(): boolean {
      return recordsTypes(readPackageJson(root).vernal, root)
    },
    isStarter,
  }
}

/** Another copy of the command line could not read the application's classes, so the application's own takes over. */
export function handOverToProject(args: readonly string[]): number | undefined {
  const root = findPackageRoot(process.cwd())
  const own = root && findInstalled('vernal', root)
  if (!own || own === realpathSync(KERNEL_ROOT)) return undefined
  return spawnSync(process.execPath, [join(own, 'bin/vernal.js'), ...args], { stdio: 'inherit' }).status ?? 1
}
