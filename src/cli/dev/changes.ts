import { existsSync, readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'

const PROJECT_FILE = /^(package(-lock)?|tsconfig.*)\.json$/
const SOURCE = /\.([cm]?[jt]sx?|json)$/
const SETTING = /\.(ya?ml|properties|sql|env)$/i
/** These are read afresh for each request, and may be large. */
const SERVED_FOLDER = /^(static|public|templates|META-INF)$/

export interface Snapshot {
  /** What the compiler reads. */
  readonly sources: string
  readonly all: string
}

/**
 * The names, sizes and times of all files whose change needs a restart. It is polled, because watchers miss editors
 * that save by renaming, and folders that are mounted into a container.
 */
export function snapshotOf(root: string): Snapshot {
  const sources = stampsOf([...filesIn(join(root, 'src'), SOURCE), ...filesIn(root, PROJECT_FILE, /./)])
  const settings = stampsOf([
    ...filesIn(root, SETTING, /./),
    ...filesIn(join(root, 'config'), SETTING),
    ...filesIn(join(root, 'resources'), SETTING, SERVED_FOLDER),
  ])
  return { sources, all: sources + settings }
}

function stampsOf(paths: readonly string[]): string {
  const stampOf = (path: string): string => {
    // A link may lead nowhere, or to itself.
    const stats = existsSync(path) ? statSync(path, { throwIfNoEntry: false }) : undefined
    return `${path} ${stats?.size} ${stats?.mtimeMs}\n`
  }
  return paths.map(stampOf).join('')
}

function filesIn(folder: string, wanted: RegExp, skipped?: RegExp): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
      const { name } = entry
      if (entry.isDirectory())
        return name === 'node_modules' || skipped?.test(name) ? [] : filesIn(join(folder, name), wanted)
      // An editor's lock or swap file starts with a dot.
      return wanted.test(name) && (name === '.env' || !name.startsWith('.')) ? [join(folder, name)] : []
    })
  } catch {
    // The folder is absent, or has just been removed.
    return []
  }
}
