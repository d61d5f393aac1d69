import type { Application } from 'vernal'
import { isA } from '../mvc/bean-types.js'
import { View, ViewResolver } from './view.js'

/** Resolves a view name to the `View` bean of that name. */
export class BeanNameViewResolver extends ViewResolver {
  override readonly order: number = 100
  readonly #application: Application
  readonly #names: ReadonlySet<string>

  constructor(application: Application) {
    super()
    this.#application = application
    this.#names = new Set(application.beans.filter(({ type }) => isA(type, View)).map(({ name }) => name))
  }

  resolveViewName(name: string): View | undefined {
    return this.#names.has(name) ? (this.#application.get(name) as View) : undefined
  }

  override locationsOf(name: string): readonly string[] {
    return [`a View bean named "${name}"`]
  }
}
