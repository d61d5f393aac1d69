import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { findInstalled } from '../bootstrap/package-json.js'
import { CommandError } from './command.js'
import type { Project } from './project.js'

function compilerOf({ root }: Project): string | undefined {
  const folder = findInstalled('typescript', root)
  return folder && join(folder, 'bin/tsc')
}

/** A deployed application has its build but no compiler, and is taken as it is. */
export function needsCompiling(project: Project): boolean {
  const built = lastChange(project.entry)
  if (built === 0) return true
  const inputs = ['src', 'tsconfig.json', 'package.json'].map((name) => lastChange(join(project.root, name)))
  return compilerOf(project) !== undefined && inputs[0] !== 0 && Math.max(...inputs) > built
}

export async function compile(project: Project): Promise<void> {
  const compiler = compilerOf(project)
  if (!compiler) throw new CommandError('TypeScript is not installed. Run npm install.')
  // Standard output is kept for the results of `explain` and `schema`.
  const [status] = await once(
    spawn(process.execPath, [compiler], { cwd: project.root, stdio: ['ignore', 2, 2] }),
    'exit',
  )
  if (status !== 0) throw new CommandError('The application did not compile.')
  if (existsSync(project.entry) && dirname(project.entry) !== project.root) removeOrphans(dirname(project.entry))
}

/** tsc leaves the output of a deleted source behind, and scanning would bring its beans back. */
function removeOrphans(folder: string): void {
  for (const name of readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) =>
    /\.[cm]?js\.map$/.test(name),
  )) {
    const map = join(folder, name)
    const { sources = [], sourceRoot }: { sources?: string[]; sourceRoot?: string } = JSON.parse(
      readFileSync(map, 'utf8'),
    )
    const isOrphan = sources.length === 1 && !sourceRoot && !existsSync(resolve(dirname(map), sources[0] as string))
    if (isOrphan) for (const file of [map, map.slice(0, -'.map'.length)]) rmSync(file, { force: true })
  }
}

/** The latest change at or below a path. A folder's own time covers deletions. */
function lastChange(path: string): number {
  const stats = statSync(path, { throwIfNoEntry: false })
  if (!stats?.isDirectory()) return stats?.mtimeMs ?? 0
  return readdirSync(path).reduce((latest, name) => Math.max(latest, lastChange(join(path, name))), stats.mtimeMs)
}
