import { realpath, stat } from 'node:fs/promises'
import { join } from 'node:path'

/** The first regular file at these segments. Dotfiles, and whatever a link leads to elsewhere, are never found. */
export async function findFileBelow(
  folders: readonly string[],
  segments: readonly string[],
): Promise<string | undefined> {
  if (segments.some((segment) => /^$|^\.|[/\\\0]/.test(segment))) return undefined
  for (const folder of folders) {
    try {
      const path = join(await realpath(folder), ...segments)
      if ((await realpath(path)) === path && (await stat(path)).isFile()) return path
    } catch {
      // Not in this folder.
    }
  }
  return undefined
}
