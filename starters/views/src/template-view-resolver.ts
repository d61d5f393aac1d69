import {
  type RenderedTemplate,
  type RequestContext,
  type TemplateContext,
  type View,
  ViewNames,
  ViewResolver,
} from '@vernal/starter-web'
import type { ResourceLoader } from 'vernal'
import { HelperScope, type Helpers } from './helpers.js'
import { TemplateFiles } from './template-files.js'
import type { TemplateProperties } from './template-properties.js'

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
  readonly #names: ViewNames
  readonly #resolve: (name: string) => View | undefined

  constructor(properties: TemplateProperties, resources: ResourceLoader, createEngine: EngineFactory<Native>) {
    super()
    const { order, viewNames, cache } = properties
    this.order = order
    this.#files = new TemplateFiles(resources, properties)
    this.#names = new ViewNames(viewNames)
    const find = (name: string): View | undefined => this.#find(name)
    this.#resolve = cache ? ViewNames.caching(find) : find
    const engine = createEngine(this.#files, this.#scope.helpers, cache)
    this.engine = engine.native
    this.#render = engine.render
  }

  resolveViewName(name: string): View | undefined {
    return this.#resolve(name)
  }

  override locationsOf(name: string): readonly string[] {
    return this.#names.includes(name) ? this.#files.location.describe(name) : []
  }

  override renderTemplate(
    name: string,
    model: Readonly<Record<string, unknown>>,
    context: TemplateContext,
  ): RenderedTemplate | undefined {
    const contentType = this.#resolve(name)?.contentType
    if (!contentType) return undefined
    const variables = { locale: context.locale, ...model }
    return { contentType, text: this.#scope.during(context, () => this.#render(name, variables)) }
  }

  #find(name: string): View | undefined {
    const { location } = this.#files
    const exists = this.#names.includes(name) && location.find(name) !== undefined
    return exists ? { contentType: location.contentTypeOf(name), render: this.#renderer(name) } : undefined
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
