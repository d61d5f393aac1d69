import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { type Class, prefixOf } from '../config/binding/decorators.js'
import { annotationsOf } from '../container/metadata.js'
import { displayPath } from '../diagnostics/source-place.js'
import { failure } from '../diagnostics/startup-error.js'
import { RECORD_FILE } from '../types/record.js'

const TEST_FILE = /\.(test|spec|d)\.[cm]?[jt]s$/
const SKIPPED_FOLDER = /^(\..*|node_modules|tests?|__tests__|__mocks__)$/
/** A decorator in compiled or source form, one that is called by hand, or a re-export. */
const MAY_EXPORT_BEANS =
  /decorate|^\s*(export\s+)?@|\b(Component|Service|Repository|\w*Configuration(Properties)?|(Rest)?Controller(Advice)?)\(|export\s*(\*|\{[^}]*\})\s*from/m
const ENTRY_NAME = /^main\.[cm]?[jt]s$/

/**
 * The modules below a folder, in a fixed order. Importing an entry file while it awaits `run()` would never end.
 * TypeScript files count only if the entry is one, since Node may be unable to load them.
 */
export function modulesIn(folder: string, root: string, entryFiles: readonly string[]): string[] {
  const start = resolve(root, folder)
  const refuse = (reason: string): Error =>
    failure('MODULE_LOAD_FAILED', {
      problem: `The folder to scan, ${displayPath(start)}, ${reason}.`,
      place: entryFiles[0] && displayPath(entryFiles[0]),
      fix: 'Pass the folder of the compiled files: run({ scan: import.meta.dirname }).',
    })
  if (!existsSync(start)) throw refuse('does not exist')
  const extension = /\.[cm]?ts$/.test(entryFiles[0] ?? '') ? /\.[cm]?[jt]s$/ : /\.[cm]?js$/
  const top = realpathSync(start)

  function list(directory: string): string[] {
    const entries = readdirSync(directory, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1))
    return entries.flatMap((entry) => {
      const path = join(directory, entry.name)
      if (entry.isDirectory()) return SKIPPED_FOLDER.test(entry.name) ? [] : list(path)
      const isEntry = entryFiles.includes(path) || (directory === top && ENTRY_NAME.test(entry.name))
      const isCompiled = entry.name.endsWith('ts') && existsSync(path.replace(/ts$/, 'js'))
      const isModule =
        extension.test(entry.name) &&
        !entry.name.startsWith('.') &&
        entry.name !== RECORD_FILE &&
        !TEST_FILE.test(entry.name)
      return isModule && !isEntry && !isCompiled ? [path] : []
    })
  }
  const modules = list(top)
  const names = readdirSync(top)
  if (
    modules.length === 0 &&
    names.some((name) => /\.[cm]?ts$/.test(name)) &&
    !names.some((name) => extension.test(name))
  ) {
    throw refuse('has only TypeScript sources')
  }
  // A script among the sources would run on being imported.
  return modules.filter((path) => MAY_EXPORT_BEANS.test(readFileSync(path, 'utf8')))
}

export function isComponent(type: Class): boolean {
  return annotationsOf(type).component !== undefined || prefixOf(type) !== undefined
}
