import { type SpawnSyncReturns, spawnSync } from 'node:child_process'
import { CommandError } from './command.js'

/** Options that `npm exec` and `npm create` leave in the environment, which are not meant for this call. */
const INHERITED = /^npm_config_(package|call|yes|starters|local_prefix|workspaces?|include_workspace_root)$/i

/** Runs npm and returns its output, or shows it. Arguments are fixed words, never the user's text. */
export function npm(args: readonly string[], cwd: string, output: 'pipe' | 'inherit'): string {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !INHERITED.test(name)))
  const options = { cwd, env, encoding: 'utf8', stdio: ['ignore', output, 'inherit'] } as const
  // On Windows npm is a batch file, which only a shell can run.
  const result: SpawnSyncReturns<string> =
    process.platform === 'win32'
      ? spawnSync(['npm', ...args].join(' '), { ...options, stdio: [...options.stdio], shell: true })
      : spawnSync('npm', args, { ...options, stdio: [...options.stdio] })
  if (result.status === 0) return result.stdout ?? ''
  throw new CommandError(`npm ${args.join(' ')} failed${result.error ? `: ${result.error.message}` : '.'}`)
}
