import { Component, CurrentTransaction, InjectProvider, ObjectProvider, StartupError } from 'vernal'

/** The `CurrentTransaction`, if there is one. It is looked up late, since the database may need beans that we wrap. */
@Component('vernal.tasks.transactions')
export class Transactions {
  readonly #provider: ObjectProvider<CurrentTransaction>

  constructor(@InjectProvider(CurrentTransaction) provider: ObjectProvider<CurrentTransaction>) {
    this.#provider = provider
  }

  outside<T>(work: () => T): T {
    return this.#all().reduce<() => T>((inner, each) => () => each.outside(inner), work)()
  }

  isRollbackOnly(): boolean {
    return this.#all().some((each) => each.isRollbackOnly())
  }

  #all(): CurrentTransaction[] {
    try {
      return this.#provider.getAll()
    } catch (error) {
      // The bean is still being created, so no transaction has begun.
      if (error instanceof StartupError) return []
      throw error
    }
  }
}
