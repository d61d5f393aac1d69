import { readFileSync, statSync } from 'node:fs'
import { readFile } from 'node:fs/promises'
import type { RequestContext } from '../http/request-context.js'
import { mediaTypeOf } from '../static/file-lookup.js'
import { type View, ViewResolver } from './view.js'
import { VIEW_CHOICES } from './view-choices.js'
import type { ViewLocation } from './view-location.js'

/** Resolves a view name to a plain file, which is sent as it is, unless it is an engine's template. It is asked last. */
export class InternalResourceViewResolver extends ViewResolver {
  override readonly order: number = Number.MAX_SAFE_INTEGER
  readonly #location: ViewLocation
  /** By file, for as long as that stays the same. */
  readonly #verdicts = new Map<string, { readonly version: string; readonly isTemplate: boolean }>()

  constructor(location: ViewLocation) {
    super()
    this.#location = location
  }

  resolveViewName(name: string, context?: RequestContext): View | undefined {
    const file = this.#find(name)
    return file === undefined || (context && this.#isClaimed(file, context))
      ? undefined
      : { contentType: mediaTypeOf(file) ?? 'text/html', render: () => readFile(file) }
  }

  override locationsOf(name: string): readonly string[] {
    const file = this.#find(name)
    if (file === undefined || !this.#verdicts.get(file)?.isTemplate) return this.#location.describe(name)
    return [
      `${this.#location.labelOf(file)} (a template, whose source is never sent: see that its engine is installed and enabled, and that its suffix and view names take this name)`,
    ]
  }

  #find(name: string): string | undefined {
    return this.#location.find(name) ?? (/\.\w+$/.test(name) ? this.#location.findExactly(name) : undefined)
  }

  #isClaimed(file: string, { request }: RequestContext): boolean {
    const engines = VIEW_CHOICES.of(request).resolvers.filter((resolver) => resolver.isTemplateSource)
    if (engines.length === 0) return false
    const { ctimeMs, size } = statSync(file)
    const version = `${ctimeMs} ${size}`
    const known = this.#verdicts.get(file)
    if (known?.version === version) return known.isTemplate
    // Without its zero bytes, the tags of a file in UTF-16 read as in any other.
    const text = readFileSync(file, 'utf8').replaceAll('\0', '')
    const isTemplate = engines.some((engine) => engine.isTemplateSource?.(file, text))
    this.#verdicts.set(file, { version, isTemplate })
    return isTemplate
  }
}
