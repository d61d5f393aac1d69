import { copyFileSync, existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { join, relative, resolve } from 'node:path'
import { displayPath } from '../../diagnostics/source-place.js'
import { CommandError } from '../command.js'

const FOLDER = '.vernal-upgrade'
const VERSION = 1

/** What `paths.json` holds. The copy of each path that existed has its index for a name. */
interface Journal {
  readonly version: number
  readonly paths: readonly { readonly path: string; readonly existed: boolean }[]
}

/** Keeps what an upgrade may change, inside the application, so that even one that is killed can be undone. */
export class Backup {
  readonly #root: string
  readonly #folder: string

  constructor(root: string) {
    this.#root = root
    this.#folder = join(root, FOLDER)
  }

  /** Files are copied, and the folders of `moved` are taken away. What does not exist yet is deleted by `restore()`. */
  take(files: readonly string[], moved: readonly string[]): void {
    const paths = [...files, ...moved].map((path) => ({ path: relative(this.#root, path), existed: existsSync(path) }))
    mkdirSync(this.#folder)
    writeFileSync(join(this.#folder, '.gitignore'), '*\n')
    for (const [index, file] of files.entries()) if (existsSync(file)) copyFileSync(file, this.#copy(index))
    writeFileSync(`${this.#journal}.new`, JSON.stringify({ version: VERSION, paths } satisfies Journal))
    renameSync(`${this.#journal}.new`, this.#journal)
    for (const [index, folder] of moved.entries())
      if (existsSync(folder)) renameSync(folder, this.#copy(files.length + index))
  }

  /** Gives whether there was anything to put back. It can be interrupted and run again. */
  restore(): boolean {
    const journal: Journal | undefined = existsSync(this.#journal)
      ? JSON.parse(readFileSync(this.#journal, 'utf8'))
      : undefined
    if (journal && journal.version !== VERSION)
      throw new CommandError(
        `${displayPath(this.#folder)} is left from an upgrade by a newer release. Run that one again.`,
      )
    for (const [index, { path, existed }] of journal?.paths.entries() ?? []) {
      // It was never moved, or has been put back already.
      if (existed && !existsSync(this.#copy(index))) continue
      const target = resolve(this.#root, path)
      rmSync(target, { recursive: true, force: true })
      if (existed) renameSync(this.#copy(index), target)
    }
    this.discard()
    return journal !== undefined
  }

  discard(): void {
    // First, so that half a backup is never taken for a whole one.
    rmSync(this.#journal, { force: true })
    rmSync(this.#folder, { recursive: true, force: true })
  }

  get #journal(): string {
    return join(this.#folder, 'paths.json')
  }

  #copy(index: number): string {
    return join(this.#folder, String(index))
  }
}
