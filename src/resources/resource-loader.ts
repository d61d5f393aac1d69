import { existsSync } from 'node:fs'
import { join, posix, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { displayPath } from '../diagnostics/source-place.js'
import { readTextFile } from './text-file.js'

const CLASSPATH = /^classpath\*?:/

/**
 * Finds files by location. `classpath:x` is `x` in the application's `resources/` folder, then in each starter's.
 * `file:x` and a plain `x` are relative to the application's root.
 */
export class ResourceLoader {
  /** The folder that holds the application's package.json. */
  readonly root: string
  readonly #classpath: readonly string[]

  constructor(root: string, starterFolders: readonly string[] = []) {
    this.root = root
    this.#classpath = [root, ...starterFolders].map((folder) => join(folder, 'resources'))
  }

  /** The absolute paths that a location can stand for, in look-up order, whether or not they exist. */
  candidates(location: string): string[] {
    if (!CLASSPATH.test(location)) {
      return [
        location.startsWith('file:///') ? fileURLToPath(location) : resolve(this.root, location.replace(/^file:/, '')),
      ]
    }
    // Normalising from a root first keeps `..` inside the resources folder.
    const path = posix.normalize(`/${location.replace(CLASSPATH, '').replaceAll('\\', '/')}`)
    return this.#classpath.map((folder) => resolve(folder, `.${path}`))
  }

  /** Every existing file or folder at a location, the application's first. */
  findAll(location: string): string[] {
    return this.candidates(location).filter((path) => existsSync(path))
  }

  /**
   * Reads a text file of up to 4 MiB however it was saved, with `\n` for its line ends unless they are to be kept.
   * Throws a report if it cannot.
   */
  readText(path: string, encoding?: string, options: { readonly keepLineEnds?: boolean } = {}): string {
    return readTextFile(path, { label: displayPath(path, this.root), encoding, keepLineEnds: options.keepLineEnds })
  }

  /** The first existing file or folder at a location. */
  find(location: string): string | undefined {
    return this.candidates(location).find((path) => existsSync(path))
  }
}
