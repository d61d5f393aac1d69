import type { Class } from '../config/binding/decorators.js'
import { Configuration } from '../container/bean-decorators.js'
import type { Member } from '../container/metadata.js'
import { requireLegacyDecorators } from '../diagnostics/decorator-mode.js'

/** Where an auto-configuration takes its turn. Name a class whose package is optional; an absent one is ignored. */
export interface AutoConfigurationOptions {
  /** Lower goes first; 0 by default. `before` and `after` override it. */
  readonly order?: number
  readonly before?: readonly (Class | string)[]
  readonly after?: readonly (Class | string)[]
}

const optionsByClass = new WeakMap<Class, AutoConfigurationOptions>()

/** A `@Configuration` that is judged after all of the application's beans, so that its defaults can step aside. */
export function AutoConfiguration(options: AutoConfigurationOptions = {}): ClassDecorator {
  return (target, context?: Member) => {
    requireLegacyDecorators(context)
    Configuration()(target)
    optionsByClass.set(target, options)
  }
}

export function isAutoConfiguration(type: Class): boolean {
  return optionsByClass.has(type)
}

export function orderingOf(type: Class): AutoConfigurationOptions {
  return optionsByClass.get(type) ?? {}
}
