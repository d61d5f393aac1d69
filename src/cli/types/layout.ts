import { dirname, join, relative, sep } from 'node:path'
import type { Node } from 'typescript/ast'
import type { CompilerOptions } from 'typescript/sync'
import { findPackageRoot, readPackageJson } from '../../bootstrap/package-json.js'
import { RECORD_FILE } from '../../types/record.js'

const slashed = (path: string): string => path.replaceAll(sep, '/')

/** Where a project's files go, and what they are called in a record, which has no path of the machine that built it. */
export class Layout {
  readonly recordFile: string
  readonly #root: string
  readonly #options: CompilerOptions
  readonly #packages = new Map<string, { folder: string; name: string }>()

  constructor(root: string, options: CompilerOptions) {
    this.#root = root
    this.#options = options
    this.recordFile = join(options.outDir ?? root, RECORD_FILE)
  }

  outputOf(source: string, folder: string | undefined = this.#options.outDir): string {
    const { rootDir = this.#root } = this.#options
    return join(folder ?? rootDir, relative(rootDir, source)).replace(/\.([cm]?)[tj]sx?$/, '.$1js')
  }

  /** The same for a source as for its declaration file, which is what other packages see. */
  moduleIdOf(file: string): string {
    const isSource = !/\.d\.[cm]?ts$/.test(file)
    const declared = isSource ? this.outputOf(file, this.#options.declarationDir ?? this.#options.outDir) : file
    const { folder, name } = this.#packageOf(isSource ? this.#root : dirname(file))
    // Each platform has a package of its own for the compiler's libraries.
    if (/^@typescript\/|^typescript$/.test(name)) return 'lib'
    return `${name}/${slashed(relative(folder, declared)).replace(/(\.d)?\.[cm]?[jt]s$/, '')}`
  }

  placeOf(node: Node): string {
    const file = node.getSourceFile()
    const { folder, name } = this.#packageOf(dirname(file.fileName))
    const { line } = file.getLineAndCharacterOfPosition(((node as { name?: Node }).name ?? node).getStart())
    return `${folder === this.#root ? '' : `${name}/`}${slashed(relative(folder, file.fileName))}:${line + 1}`
  }

  #packageOf(from: string): { folder: string; name: string } {
    let found = this.#packages.get(from)
    if (!found) {
      const folder = findPackageRoot(from) ?? from
      const { name } = readPackageJson(folder)
      const isInner = name === undefined && folder !== this.#root && folder.includes('node_modules')
      found = isInner ? this.#packageOf(dirname(folder)) : { folder, name: name ?? '' }
      this.#packages.set(from, found)
    }
    return found
  }
}

/** How one module names another. */
export function specifierOf(from: string, to: string): string {
  return slashed(relative(dirname(from), to)).replace(/^(?!\.\.\/)/, './')
}
