import { readFileSync } from 'node:fs'
import { pathToFileURL } from 'node:url'
import type { Class } from '../config/binding/decorators.js'
import { maskCredentials } from '../config/secrets.js'
import { annotationsOf } from '../container/metadata.js'
import { displayPath, SourcePlace } from '../diagnostics/source-place.js'
import { failure, StartupError } from '../diagnostics/startup-error.js'
import { messageOf } from '../diagnostics/wording.js'
import { RECORD_FILE } from '../types/record.js'
import { typesNotRecorded } from './type-records.js'

/** The classes that a module exports, in the order in which it declares them. */
export async function importClasses(file: string): Promise<Class[]> {
  let namespace: Record<string, unknown>
  try {
    namespace = await import(pathToFileURL(file).href)
  } catch (error) {
    throw error instanceof StartupError ? error : loadFailure(file, error)
  }
  const fallback = namespace.default
  const commonJsExports =
    typeof fallback === 'object' && fallback !== null && file.endsWith('.cjs') ? Object.values(fallback) : []
  const classes = [...Object.values(namespace), ...commonJsExports].filter((value) => typeof value === 'function')
  // A namespace lists its exports alphabetically.
  const sequence = (type: Class): number => annotationsOf(type).place?.sequence ?? 0
  return [...new Set(classes)].sort((a, b) => sequence(a) - sequence(b))
}

function loadFailure(file: string, error: unknown): StartupError {
  const message = maskCredentials(messageOf(error))
  if (message.startsWith('Cannot find module') && message.includes(RECORD_FILE)) return typesNotRecorded(file)
  const early = /^Cannot access '(\w+)' before initialization/.exec(message)?.[1]
  const fix = early
    ? `${early} is used as a type before it is defined: it is declared further down, or two files import each other. ` +
      (isInjected(early, error)
        ? `Declare it first, or break the circle with @InjectProvider(() => ${early}) provider: ObjectProvider<${early}>.`
        : `Declare it first. If two data classes refer to each other, write one field as "${early} | undefined", which compiles to no reference.`)
    : (error as NodeJS.ErrnoException | undefined)?.code === 'ERR_MODULE_NOT_FOUND'
      ? 'Install the package, or correct the path. A starter should import an optional library only inside a @Bean method.'
      : 'Correct the module. It runs when it is imported, so keep scripts out of the scanned folder.'
  const problem = `${displayPath(file)} could not be loaded: ${message}`
  return failure('MODULE_LOAD_FAILED', { problem, place: SourcePlace.ofError(error) ?? displayPath(file), fix }, error)
}

/** Whether a constructor takes the class, in the file that has failed. That may be the source or the compiled one. */
function isInjected(name: string, error: unknown): boolean {
  const file = /^ +at (?:.*\()?(.+?):\d+:\d+\)?$/m.exec(String(Object(error).stack))?.[1] ?? ''
  try {
    const text = readFileSync(file.startsWith('file:') ? new URL(file) : file, 'utf8')
    const inSource = String.raw`constructor\s*\([^{]*:\s*${name}\b`
    const compiled = String.raw`design:paramtypes", \[[^\]]*\b${name}\b[^\]]*\]\)\s*\], \w+\)`
    return new RegExp(`${inSource}|${compiled}`).test(text)
  } catch {
    return true
  }
}
