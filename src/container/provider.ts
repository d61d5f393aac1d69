import { ObjectProvider } from './contracts.js'
import type { BeanDefinition } from './definition.js'
import { chooseOne } from './registry.js'
import type { Held } from './steps.js'

interface Access {
  readonly candidates: readonly BeanDefinition[]
  /** The one candidate, or a report of why there is not one. */
  choose(): BeanDefinition
  now(definition: BeanDefinition): unknown
  obtain(definition: BeanDefinition): Held | Promise<Held>
}

export class BeanProvider extends ObjectProvider<unknown> {
  readonly #access: Access
  readonly #unique: BeanDefinition | undefined

  constructor(access: Access) {
    super()
    this.#access = access
    this.#unique = chooseOne(access.candidates)
  }

  get(): unknown {
    return this.#access.now(this.#unique ?? this.#access.choose())
  }

  async getAsync(): Promise<unknown> {
    return (await this.#access.obtain(this.#unique ?? this.#access.choose())).value
  }

  getIfAvailable(): unknown {
    return this.#access.candidates.length > 0 ? this.get() : undefined
  }

  getIfUnique(): unknown {
    return this.#unique && this.get()
  }

  getAll(): unknown[] {
    return this.#access.candidates.map((definition) => this.#access.now(definition))
  }
}
