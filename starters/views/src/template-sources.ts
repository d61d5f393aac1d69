import { ViewLocation, ViewResolver } from '@vernal/starter-web'
import { Component, ConditionalOnWebApplication, Environment, ResourceLoader } from 'vernal'
import { EtaProperties, HandlebarsProperties, NunjucksProperties } from './template-properties.js'

/** Each engine's settings, and how its tags begin. */
const ENGINES = [
  [NunjucksProperties, /\{[{%#]/],
  [HandlebarsProperties, /\{\{/],
  [EtaProperties, /<%/],
] as const

/** Resolves no name. It keeps templates from being sent as plain files, also where their engine is off or missing. */
@Component()
@ConditionalOnWebApplication()
export class TemplateSources extends ViewResolver {
  readonly #environment: Environment
  readonly #resources: ResourceLoader

  constructor(environment: Environment, resources: ResourceLoader) {
    super()
    this.#environment = environment
    this.#resources = resources
  }

  resolveViewName(): undefined {}

  override locationsOf(): readonly string[] {
    return []
  }

  /** The settings are read only now, so that start-up still warns of those for an engine that is not installed. */
  override isTemplateSource(file: string, text: string): boolean {
    return ENGINES.some(([settings, tag]) => {
      if (!tag.test(text)) return false
      const { prefix, suffix } = this.#environment.bind(settings)
      return file.endsWith(suffix) && new ViewLocation(this.#resources, prefix, suffix).contains(file)
    })
  }
}
