import { spawnSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { readPackageJson, upwardsFrom } from '../bootstrap/package-json.js'
import { CommandError } from './command.js'

export type PackageManager = 'npm' | 'pnpm' | 'yarn' | 'bun'

const LOCK_FILES: readonly (readonly [string, PackageManager])[] = [
  ['pnpm-lock.yaml', 'pnpm'],
  ['yarn.lock', 'yarn'],
  ['bun.lock', 'bun'],
  ['bun.lockb', 'bun'],
  ['package-lock.json', 'npm'],
  ['npm-shrinkwrap.json', 'npm'],
]

/** Options that `npm exec` and `npm create` leave in the environment, which are not meant for this call. */
const INHERITED = /^npm_config_(package|call|yes|starters|template|local_prefix|workspaces?|include_workspace_root)$/i

function managerNamedIn(text: string | undefined): PackageManager | undefined {
  return /^(npm|pnpm|yarn|bun)\b/.exec(text ?? '')?.[1] as PackageManager | undefined
}

/** The one that has started this process, as `pnpm create` does. */
export function callingManager(): PackageManager {
  return managerNamedIn(process.env.npm_config_user_agent) ?? 'npm'
}

/** Goes by `packageManager` or the lock file, here or in a workspace above. */
export function managerOf(root: string): PackageManager {
  return installationOf(root).manager
}

/** The package manager, the folder that it installs in, and the lock files that it may write there. */
export function installationOf(root: string): { manager: PackageManager; folder: string; lockFiles: string[] } {
  const named = [...upwardsFrom(root)].map((folder) => ({
    folder,
    manager:
      managerNamedIn(readPackageJson(folder).packageManager) ??
      LOCK_FILES.find(([name]) => existsSync(join(folder, name)))?.[1],
  }))
  const { manager = callingManager(), folder = root } = named.find((each) => each.manager) ?? {}
  // A lock file further up may be a stray one, as in a home folder.
  const isWorkspace = 'workspaces' in readPackageJson(folder) || existsSync(join(folder, 'pnpm-workspace.yaml'))
  const lockFiles = LOCK_FILES.filter(([, owner]) => owner === manager).map(([name]) => name)
  return { manager, folder: isWorkspace ? folder : root, lockFiles }
}

/** Runs a package manager, and shows its output unless `quiet`. No argument may have a quote or a percent sign. */
export function runManager(
  manager: PackageManager,
  args: readonly string[],
  cwd: string,
  quiet: boolean = false,
): void {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !INHERITED.test(name)))
  const options = { cwd, env, stdio: ['ignore', quiet ? 'ignore' : 'inherit', 'inherit'] as ('ignore' | 'inherit')[] }
  // On Windows it is a batch file, which only a shell can run.
  const { status, error } =
    process.platform === 'win32'
      ? spawnSync([manager, ...args.map((arg) => `"${arg}"`)].join(' '), { ...options, shell: true })
      : spawnSync(manager, args, options)
  if (status === 0) return
  if (Object(error).code === 'ENOENT') throw new CommandError(`This project uses ${manager}, which is not on the PATH.`)
  throw new CommandError(`${manager} ${args.join(' ')} failed${error ? `: ${error.message}` : '.'}`)
}
