import type { DependencyContainer, InjectionToken } from 'tsyringe'
import type { BeanDefinition, Query } from './definition.js'
import { type BeanRegistry, typesOf } from './registry.js'
import { tsyringeRoot } from './tsyringe-metadata.js'

/** One application's singletons, held in a tsyringe container of its own. */
export class Instances {
  readonly #container: DependencyContainer = tsyringeRoot.createChildContainer()
  readonly #tokens = new Map<BeanDefinition, symbol>()
  #bridged = false

  has(definition: BeanDefinition): boolean {
    return this.#tokens.has(definition)
  }

  get(definition: BeanDefinition): unknown {
    return this.#container.resolve(this.#tokens.get(definition) as symbol)
  }

  set(definition: BeanDefinition, bean: unknown): void {
    const token = Symbol(definition.name)
    this.#container.registerInstance(token, bean)
    this.#tokens.set(definition, token)
  }

  /** The container, set up so that what tsyringe constructs gets our beans, and not new or ruled-out ones. */
  bridge(registry: BeanRegistry, lookUp: (query: Query) => unknown): DependencyContainer {
    if (this.#bridged) return this.#container
    this.#bridged = true
    const types = new Set([...registry.all, ...registry.ruledOut].flatMap((bean) => [...typesOf(bean)]))
    for (const type of types) this.#container.register(type as InjectionToken, { useFactory: () => lookUp({ type }) })
    for (const { name } of registry.all) this.#container.register(name, { useFactory: () => lookUp({ name }) })
    return this.#container
  }
}
