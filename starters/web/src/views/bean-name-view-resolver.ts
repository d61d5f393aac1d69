import type { BeanInfo } from 'vernal'
import { isA } from '../metadata/bean-types.js'
import { View, ViewResolver } from './view.js'

/** Resolves a view name to the `View` bean of that name. */
export class BeanNameViewResolver extends ViewResolver {
  override readonly order: number = 100
  readonly #views: ReadonlyMap<string, () => unknown>

  constructor(beans: { readonly beans: readonly BeanInfo[]; get(name: string): unknown }) {
    super()
    const names = beans.beans.filter(({ type }) => isA(type, View)).map(({ name }) => name)
    this.#views = new Map(names.map((name) => [name, (): unknown => beans.get(name)]))
  }

  resolveViewName(name: string): View | undefined {
    return this.#views.get(name)?.() as View | undefined
  }

  override locationsOf(name: string): readonly string[] {
    return [`a View bean named "${name}"`]
  }
}
