import { type ViewLocation, ViewResolver } from '@vernal/starter-web'
import { hasInstructions } from '../engine/instructions.js'

/** Resolves no name. It keeps templates from being sent as plain files, also where the real resolver is switched off. */
export class ThymeleafSources extends ViewResolver {
  readonly #location: ViewLocation

  constructor(location: ViewLocation) {
    super()
    this.#location = location
  }

  resolveViewName(): undefined {}

  override locationsOf(): readonly string[] {
    return []
  }

  override isTemplateSource(file: string, text: string): boolean {
    return this.#location.contains(file) && hasInstructions(text)
  }
}
