import { realpathSync, type Stats, statSync } from 'node:fs'
import { createRequire } from 'node:module'
import { isAbsolute, join, relative, sep } from 'node:path'
import type send from '@fastify/send'
import { StartupError } from 'vernal'

export interface FoundFile {
  readonly path: string
  readonly stats: Stats
}

/** Empty, hidden, another package's, or with something that a file system takes for a separator or a stream. */
const REFUSED_SEGMENT =
  process.platform === 'win32' ? /^$|^\.|^node_modules$|[/\\\0:]/i : /^$|^\.|^node_modules$|[/\\\0]/i

let sendModule: typeof send | undefined

export function sendLibrary(): typeof send {
  sendModule ??= createRequire(import.meta.url)('@fastify/send') as typeof send
  return sendModule
}

export function mediaTypeOf(fileName: string): string | undefined {
  return sendLibrary().mime.getType(fileName) ?? undefined
}

function isInside(path: string, folder: string): boolean {
  const way = relative(folder, path)
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way)
}

/**
 * The first regular file at exactly these segments. It is synchronous because templates ask for links while they
 * render, and because a cached stat costs less than a trip to the thread pool.
 */
export function fileBelow(folders: readonly string[], segments: readonly string[]): FoundFile | undefined {
  if (segments.length === 0 || segments.some((segment) => REFUSED_SEGMENT.test(segment))) return undefined
  for (const folder of folders) {
    try {
      const stats = statSync(join(folder, ...segments), { throwIfNoEntry: false })
      if (!stats?.isFile()) continue
      const realFolder = realpathSync.native(folder)
      const asked = join(realFolder, ...segments)
      const path = realpathSync.native(asked)
      // Where the file system ignores case, /ADMIN/x would pass a guard on /admin/**. A link may stay within the folder.
      const isAlias =
        path !== asked &&
        (process.platform === 'win32' || path.normalize().toLowerCase() === asked.normalize().toLowerCase())
      if (!isAlias && isInside(path, realFolder)) return { path: asked, stats }
    } catch {
      // A name that is too long, a file where a folder should be, or no permission: not here, in any case.
    }
  }
  return undefined
}

/** The project's own folders hold its settings and secrets. */
export function refuseProjectFolder(folder: string, root: string, purpose: string): void {
  const real = statSync(folder, { throwIfNoEntry: false }) ? realpathSync(folder) : folder
  if (!isInside(root, real) && !['resources', 'config'].some((name) => real === join(root, name))) return
  throw new StartupError({
    code: 'INVALID_LOCATION',
    problem: `${folder} cannot be a location for ${purpose}, because it holds the application's own files.`,
    fix: 'Use a folder that has only what may be public, such as classpath:/static/ or file:uploads/.',
  })
}
