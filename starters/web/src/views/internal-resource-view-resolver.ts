import { readFile } from 'node:fs/promises'
import { findFileBelow } from '../static/file-lookup.js'
import { type View, ViewResolver } from './view.js'

/** Resolves a view name to a plain HTML file. */
export class InternalResourceViewResolver extends ViewResolver {
  readonly #folders: readonly string[]
  readonly #suffix: string

  constructor(folders: readonly string[], suffix: string) {
    super()
    this.#folders = folders
    this.#suffix = suffix
  }

  async resolveViewName(name: string): Promise<View | undefined> {
    const file = await findFileBelow(this.#folders, `${name}${this.#suffix}`.split('/'))
    return file ? { render: () => readFile(file) } : undefined
  }
}
