import { readFileSync } from 'node:fs'
import { SourceMap } from 'node:module'
import { dirname, isAbsolute, relative, resolve, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import { KERNEL_ROOT } from './kernel-root.js'

const KERNEL_FOLDER = resolve(KERNEL_ROOT, 'dist') + sep

/** A position in running code. It is traced back to the TypeScript source only when a report shows it. */
export class SourcePlace {
  static #count = 0
  /** Rises with each place, and so gives the order in which declarations ran. */
  readonly sequence: number = SourcePlace.#count++
  readonly file: string
  readonly #line: number
  readonly #column: number

  private constructor(site: NodeJS.CallSite) {
    const file = site.getFileName() ?? ''
    this.file = file.startsWith('file:') ? fileURLToPath(file) : file
    this.#line = site.getLineNumber() ?? 1
    this.#column = site.getColumnNumber() ?? 1
  }

  /** The declaration that is being decorated, even when one decorator applies another. */
  static ofDecorated(): SourcePlace | undefined {
    const sites = callSites()
    const helper = sites.findIndex((site) => /^_+(ts_)?decorate/.test(site.getFunctionName() ?? ''))
    return SourcePlace.#firstOutside(sites.slice(helper + 1))
  }

  /** The nearest caller outside the kernel. */
  static ofCaller(): SourcePlace | undefined {
    return SourcePlace.#firstOutside(callSites())
  }

  /** The first line of outside code in the stack of a thrown error. */
  static ofError(error: unknown): string | undefined {
    const stack = error instanceof Error ? (error.stack ?? '') : ''
    for (const [, url = '', line, column] of stack.matchAll(/^ +at (?:.*\()?(?:async )?(.+?):(\d+):(\d+)\)?$/gm)) {
      const file = url.startsWith('file:') ? fileURLToPath(url) : url
      if (isOutsideCode(file) && !file.includes(`${sep}node_modules${sep}`)) {
        return describe(file, Number(line), Number(column))
      }
    }
    return undefined
  }

  static #firstOutside(sites: NodeJS.CallSite[]): SourcePlace | undefined {
    for (const site of sites) {
      const place = new SourcePlace(site)
      if (isOutsideCode(place.file)) return place
    }
    return undefined
  }

  toString(): string {
    // A TypeScript file that runs directly was rewritten in memory, so these line numbers are not the author's.
    return /\.[cm]?tsx?$/.test(this.file) ? displayPath(this.file) : describe(this.file, this.#line, this.#column)
  }
}

/** A path as a terminal would link it: relative when it lies below the folder. */
export function displayPath(file: string, folder: string = process.cwd()): string {
  const path = relative(folder, file)
  return path.startsWith('..') || isAbsolute(path) ? file : path.replaceAll(sep, '/') || '.'
}

function isOutsideCode(file: string): boolean {
  return isAbsolute(file) && !file.startsWith(KERNEL_FOLDER) && !file.includes(`${sep}reflect-metadata${sep}`)
}

/** Parsing a bundle's map takes some ten milliseconds, and one report may name a hundred places in it. */
const sourceMaps = new Map<string, SourceMap>()

function describe(file: string, line: number, column: number): string {
  // An installed package rarely ships the sources that its maps name.
  const isInstalled = (path: string): boolean => path.includes(`${sep}node_modules${sep}`)
  try {
    if (isInstalled(file)) return `${displayPath(file)}:${line}`
    const entry = sourceMapOf(file).findEntry(line - 1, column - 1)
    if ('originalSource' in entry) {
      const source = resolve(dirname(file), entry.originalSource)
      if (!isInstalled(source)) return `${displayPath(source)}:${entry.originalLine + 1}`
    }
  } catch {
    // Without a usable map, the running file is the best place there is.
  }
  return `${displayPath(file)}:${line}`
}

function sourceMapOf(file: string): SourceMap {
  const map = sourceMaps.get(file) ?? new SourceMap(JSON.parse(readFileSync(`${file}.map`, 'utf8')))
  sourceMaps.set(file, map)
  return map
}

function callSites(): NodeJS.CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = Error
  const holder: { stack?: NodeJS.CallSite[] } = {}
  try {
    Error.stackTraceLimit = 12
    Error.prepareStackTrace = (_error, sites): NodeJS.CallSite[] => sites
    Error.captureStackTrace(holder, callSites)
    return holder.stack ?? []
  } finally {
    Error.prepareStackTrace = prepareStackTrace
    Error.stackTraceLimit = stackTraceLimit
  }
}

/** For a decorator to call: the file and line that it is on. They are worked out only if the result is printed. */
export function placeOfDecorated(): { toString(): string } | undefined {
  return SourcePlace.ofDecorated()
}
