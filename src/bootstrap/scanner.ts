import { existsSync, readdirSync, realpathSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { type Class, prefixOf } from '../config/binding/decorators.js'
import { annotationsOf } from '../container/metadata.js'
import { displayPath } from '../diagnostics/source-place.js'
import { failure } from '../diagnostics/startup-error.js'

const TEST_FILE = /\.(test|spec|d)\.[cm]?[jt]s$/
const SKIPPED_FOLDER = /^(\..*|node_modules|tests?|__tests__|__mocks__)$/
const ENTRY_NAME = /^main\.[cm]?[jt]s$/

/**
 * The modules below a folder, in a fixed order. Importing an entry file while it awaits `run()` would never end.
 * TypeScript files count only if the entry is one, since Node may be unable to load them.
 */
export function modulesIn(folder: string, root: string, entryFiles: readonly string[]): string[] {
  const start = resolve(root, folder)
  if (!existsSync(start)) {
    throw failure('MODULE_LOAD_FAILED', {
      problem: `The folder to scan, ${displayPath(start)}, does not exist.`,
      place: entryFiles[0] && displayPath(entryFiles[0]),
      fix: 'Pass the folder of the compiled files: run({ scan: import.meta.dirname }).',
    })
  }
  const extension = /\.[cm]?ts$/.test(entryFiles[0] ?? '') ? /\.[cm]?[jt]s$/ : /\.[cm]?js$/
  const top = realpathSync(start)

  function list(directory: string): string[] {
    const entries = readdirSync(directory, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1))
    return entries.flatMap((entry) => {
      const path = join(directory, entry.name)
      if (entry.isDirectory()) return SKIPPED_FOLDER.test(entry.name) ? [] : list(path)
      const isEntry = entryFiles.includes(path) || (directory === top && ENTRY_NAME.test(entry.name))
      const isCompiled = entry.name.endsWith('ts') && existsSync(path.replace(/ts$/, 'js'))
      const isModule = extension.test(entry.name) && !entry.name.startsWith('.') && !TEST_FILE.test(entry.name)
      return isModule && !isEntry && !isCompiled ? [path] : []
    })
  }
  return list(top)
}

export function isComponent(type: Class): boolean {
  return annotationsOf(type).component !== undefined || prefixOf(type) !== undefined
}
