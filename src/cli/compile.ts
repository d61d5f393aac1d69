import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, readdirSync, readFileSync, rmSync, statSync, utimesSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { findInstalled, upwardsFrom } from '../bootstrap/package-json.js'
import { RECORD_FILE } from '../types/record.js'
import { CommandError } from './command.js'
import type { Project } from './project.js'
import { loadTypeScript } from './types/compiler.js'
import { removeRecord } from './types/marks.js'
import { recordTypes } from './types/recording.js'

function compilerOf({ root }: Project): string | undefined {
  const folder = findInstalled('typescript', root)
  return folder && join(folder, 'bin/tsc')
}

/** A deployed application has its build but no compiler, and is taken as it is. */
export function needsCompiling(project: Project): boolean {
  const built = lastChange(project.entry)
  if (built === 0) return true
  // tsc by itself leaves the record behind.
  const record = recordFileOf(project)
  if (compilerOf(project) && project.recordsTypes && (!record || lastChange(record) < built)) return true
  const inputs = ['src', 'tsconfig.json', 'package.json'].map((name) => lastChange(join(project.root, name)))
  return compilerOf(project) !== undefined && inputs[0] !== 0 && Math.max(...inputs) > built
}

export async function compile(project: Project): Promise<void> {
  const compiler = compilerOf(project)
  if (!compiler) throw new CommandError('TypeScript is not installed. Run npm install.')
  const ts = project.recordsTypes ? await loadTypeScript(dirname(dirname(compiler)), project.root) : undefined
  // A build that fails halfway must not look whole.
  const earlier = recordFileOf(project)
  if (earlier) utimesSync(earlier, 0, 1)
  // Standard output is kept for the results of `explain` and `schema`.
  const exited = once(spawn(process.execPath, [compiler], { cwd: project.root, stdio: ['ignore', 2, 2] }), 'exit')
  const succeeded = async (): Promise<void> => {
    if ((await exited)[0] !== 0) throw new CommandError('The application did not compile.')
  }
  if (ts) for (const warning of await recordTypes(ts, project.root, succeeded)) console.error(`Warning: ${warning}`)
  else {
    await succeeded()
    if (earlier) removeRecord(earlier)
  }
  if (existsSync(project.entry) && dirname(project.entry) !== project.root) removeOrphans(dirname(project.entry))
}

/** It lies in the folder that tsc writes to, which has the entry file in it or below it. */
function recordFileOf({ root, entry }: Project): string | undefined {
  const folders = [...upwardsFrom(dirname(entry))].filter((folder) => folder.startsWith(root))
  return folders.map((folder) => join(folder, RECORD_FILE)).find((file) => existsSync(file))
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
