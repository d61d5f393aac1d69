import { existsSync, realpathSync } from 'node:fs'
import { join, relative, sep } from 'node:path'
import type { ResourceLoader } from 'vernal'
import { fileBelow, mediaTypeOf, refuseProjectFolder } from '../static/file-lookup.js'

/** Finds view files between a prefix and a suffix. No name leads out of the prefix's folder. */
export class ViewLocation {
  /** The folders that the prefix stands for, the application's first. */
  readonly folders: readonly string[]
  readonly suffix: string
  readonly #lead: string
  readonly #root: string

  /** `prefixes` are locations such as `classpath:/templates/`. After the last slash, one may have the start of a file name. */
  constructor(resources: ResourceLoader, prefixes: string | readonly string[], suffix: string) {
    const parts = [prefixes].flat().map((prefix) => {
      const [, folder = '', lead = ''] = /^(.*[/:]|)([^/:]*)$/s.exec(prefix) ?? []
      // `classpath:/templates` is meant as a folder, and `classpath:/templates/page-` is not.
      return /[-_.]$/.test(lead) ? { folder, lead } : { folder: prefix, lead: '' }
    })
    this.folders = parts.flatMap(({ folder }) => resources.candidates(folder))
    this.suffix = suffix
    this.#lead = parts[0]?.lead ?? ''
    this.#root = resources.root
    for (const folder of this.folders) refuseProjectFolder(folder, resources.root, 'views')
  }

  /** The file of a view. A name that has the suffix already is not given it twice. */
  find(name: string): string | undefined {
    return this.findExactly(this.#fileName(name))
  }

  /** A file by its whole name below the folders. */
  findExactly(fileName: string): string | undefined {
    return fileBelow(this.folders, fileName.replace(/^\//, '').split('/'))?.path
  }

  /** Whether a file is below the folders, by whatever links either was reached. */
  contains(file: string): boolean {
    const real = realpathSync.native(file)
    return this.folders.some((folder) => existsSync(folder) && real.startsWith(realpathSync.native(folder) + sep))
  }

  /** @internal A file's path from the application's root. */
  labelOf(file: string): string {
    return relative(this.#root, file)
  }

  /** The media type of a view: `report.csv` says it by its own extension, and any other name is HTML. */
  contentTypeOf(name: string): string {
    const bare = this.suffix && name.endsWith(this.suffix) ? name.slice(0, -this.suffix.length) : name
    return (/\.\w+$/.test(bare) && mediaTypeOf(bare)) || 'text/html'
  }

  /** Where a name is sought, for an error message. */
  describe(name: string): string[] {
    return this.folders
      .slice(0, 1)
      .map((folder) => `${relative(this.#root, join(folder, '_')).slice(0, -1)}${this.#fileName(name)}`)
  }

  #fileName(name: string): string {
    return this.#lead + name.replace(/^\//, '') + (name.endsWith(this.suffix) ? '' : this.suffix)
  }
}
