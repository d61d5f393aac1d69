import { type RequestContext, type View, ViewResolver } from '@vernal/starter-web'
import type { ResourceLoader } from 'vernal'
import { HelperScope, type Helpers } from './helpers.js'
import { TemplateFiles } from './template-files.js'
import type { TemplateProperties } from './template-properties.js'

const MAX_CACHED_NAMES = 1024

/** What the three engines do in their own ways. */
export interface Engine<Native> {
  readonly native: Native
  render(name: string, variables: Record<string, unknown>): string
}

export type EngineFactory<Native> = (files: TemplateFiles, helpers: Helpers, cache: boolean) => Engine<Native>

/** Resolves view names to the templates of one engine. */
export abstract class TemplateViewResolver<Native = unknown> extends ViewResolver {
  override readonly order: number
  /** The engine's own object, for adding filters and helpers. */
  readonly engine: Native
  readonly #render: Engine<Native>['render']
  readonly #files: TemplateFiles
  readonly #scope = new HelperScope()
  readonly #names: RegExp | undefined
  readonly #views: Map<string, View | undefined> | undefined

  constructor(properties: TemplateProperties, resources: ResourceLoader, createEngine: EngineFactory<Native>) {
    super()
    const { order, viewNames, cache } = properties
    const patterns = viewNames.map((name) => name.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*'))
    this.order = order
    this.#files = new TemplateFiles(resources, properties)
    // With an extension too, since negotiation asks for `report.csv` when the controller said `report`.
    this.#names = patterns.length > 0 ? new RegExp(`^(${patterns.join('|')})(\\.\\w+)?$`) : undefined
    this.#views = cache ? new Map() : undefined
    const engine = createEngine(this.#files, this.#scope.helpers, cache)
    this.engine = engine.native
    this.#render = engine.render
  }

  resolveViewName(name: string): View | undefined {
    if (this.#views?.has(name)) return this.#views.get(name)
    const { location } = this.#files
    const exists = this.#names?.test(name) !== false && location.find(name) !== undefined
    const view = exists ? { contentType: location.contentTypeOf(name), render: this.#renderer(name) } : undefined
    // A name may come from a request's path.
    if (this.#views && this.#views.size >= MAX_CACHED_NAMES) this.#views.clear()
    if (name.length < 256) this.#views?.set(name, view)
    return view
  }

  override locationsOf(name: string): readonly string[] {
    return this.#names?.test(name) === false ? [] : this.#files.location.describe(name)
  }

  #renderer(name: string): View['render'] {
    return async (model, context: RequestContext) => {
      const variables = {
        ...Object.fromEntries(context.attributes),
        locale: context.locale,
        session: await context.readSession(),
        ...model,
      }
      return this.#scope.during(context, () => this.#render(name, variables))
    }
  }
}

/** Renders Nunjucks templates. `engine` is its `Environment`. */
export class NunjucksViewResolver<Native = unknown> extends TemplateViewResolver<Native> {}

/** Renders Handlebars templates. `engine` is a Handlebars instance of its own. */
export class HandlebarsViewResolver<Native = unknown> extends TemplateViewResolver<Native> {}

/** Renders Eta templates. `engine` is its `Eta`. */
export class EtaViewResolver<Native = unknown> extends TemplateViewResolver<Native> {}
