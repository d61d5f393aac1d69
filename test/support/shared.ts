import { existsSync, mkdtempSync, renameSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { emptyFolder } from './sandbox.js'

/** Common to all test files of a run. A file that is run by hand has its own. */
export const SHARED = process.env.SUITE_SHARED_FOLDER ?? emptyFolder()

/**
 * A folder that is filled by the first who asks for it, and only read after that. Two who ask at once both do the
 * work, so nobody waits for a process that may have died, and nobody sees half a folder.
 */
export function sharedFolder(name, fill) {
  const folder = join(SHARED, name)
  if (existsSync(folder)) return folder
  const draft = mkdtempSync(`${folder}-`)
  try {
    fill(draft)
    try {
      renameSync(draft, folder)
    } catch (error) {
      if (!existsSync(folder)) throw error
    }
  } finally {
    rmSync(draft, { recursive: true, force: true })
  }
  return folder
}
