import { BeanExplainer, type BeanInfo, type Class } from 'vernal'
import type { Engine } from '../engine/engine.js'
import { isOrExtends } from '../mapping/described.js'
import { CrudRepository } from './crud-repository.js'
import { entityOf, RepositoryFactory } from './repository-factory.js'

export const isRepository = (type: unknown): type is Class =>
  typeof type === 'function' && isOrExtends(type, CrudRepository)

/** Shows a repository's statements in `vernal explain`. */
export class RepositoryExplainer extends BeanExplainer {
  readonly #engine: () => Engine

  constructor(engine: () => Engine) {
    super()
    this.#engine = engine
  }

  explain({ type }: BeanInfo): string[] {
    if (!isRepository(type)) return []
    const engine = this.#engine()
    const factory = new RepositoryFactory(engine)
    const { entity, finder } = factory.storeOf(entityOf(type))
    const methods = [...factory.methodsOf(type)].map(([name, method]) => [name, method.explain()] as const)
    return [
      `It stores ${entity.name} in the table ${entity.tablePath}. Its statements for ${engine.vendor}:`,
      ...[['findAll', finder.sqlOf.find(undefined, [])] as const, ...methods].flatMap(([name, statements]) => [
        `${name}()`,
        ...statements.map((sql) => `  ${sql}`),
      ]),
    ]
  }
}
