import { readFile } from 'node:fs/promises'
import { mediaTypeOf } from '../static/file-lookup.js'
import { type View, ViewResolver } from './view.js'
import type { ViewLocation } from './view-location.js'

/** Resolves a view name to a plain file, which is sent as it is. It is asked last. */
export class InternalResourceViewResolver extends ViewResolver {
  override readonly order: number = Number.MAX_SAFE_INTEGER
  readonly #location: ViewLocation

  constructor(location: ViewLocation) {
    super()
    this.#location = location
  }

  resolveViewName(name: string): View | undefined {
    const file = this.#location.find(name) ?? (/\.\w+$/.test(name) ? this.#location.findExactly(name) : undefined)
    return file === undefined
      ? undefined
      : { contentType: mediaTypeOf(file) ?? 'text/html', render: () => readFile(file) }
  }

  override locationsOf(name: string): readonly string[] {
    return this.#location.describe(name)
  }
}
