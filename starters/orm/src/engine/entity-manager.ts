import type { TransactionOptions, TransactionTemplate } from '@vernal/starter-sql'
import { type DataSource, EntityManager, type EntityMetadata, type ObjectLiteral, type QueryRunner } from 'typeorm'
import { chunksOf, removeWhole } from './removal.js'
import { saveGraph } from './saving.js'

export type Transactions = Pick<TransactionTemplate, 'execute' | 'onRollback'>

/** The arguments of `save` and `remove`: a class or its name if there is one, entities, and options. */
interface Call {
  readonly target: unknown[]
  readonly given: unknown
  readonly options: unknown
  readonly roots: [EntityMetadata, ObjectLiteral][]
}

function callOf(args: readonly unknown[], source: DataSource): Call {
  const target = args.slice(0, typeof args[0] === 'function' || typeof args[0] === 'string' ? 1 : 0)
  const [given, options] = args.slice(target.length)
  const roots = ([given].flat() as ObjectLiteral[]).map((entity): [EntityMetadata, ObjectLiteral] => [
    source.getMetadata((target[0] ?? Object(entity).constructor) as string),
    entity,
  ])
  return { target, given, options, roots }
}

/** Gives the `EntityManager` the transactions of `@Transactional()`, and a repository's way to save and delete. */
export function joinTransactions(source: DataSource, transactions: Transactions): void {
  class JoiningManager extends EntityManager {}
  const original = (name: keyof EntityManager, manager: EntityManager, args: unknown[]): Promise<unknown> =>
    Reflect.apply(EntityManager.prototype[name] as () => Promise<unknown>, manager, args)

  const methods: ThisType<EntityManager> & Record<string, (...args: unknown[]) => Promise<unknown>> = {
    save(...args) {
      return transactions.execute(async () => {
        const { target, given, options, roots } = callOf(args, source)
        const [first] = roots
        await saveGraph(this, transactions, roots, async () => {
          // TypeORM's own chunks are all planned before the first is written, so what two share would be inserted twice.
          for (const chunk of first ? chunksOf(roots, first[0]) : [])
            await original('save', this, [...target, chunk.map(([, entity]) => entity), options])
        })
        return given
      })
    },
    remove(...args) {
      return transactions.execute(async () => {
        const { given, roots } = callOf(args, source)
        for (const metadata of new Set(roots.map(([each]) => each)))
          await removeWhole(
            this,
            metadata,
            roots.flatMap(([each, entity]) => (each === metadata && each.hasId(entity) ? entity : [])),
          )
        return given
      })
    },
    softRemove(...args) {
      return transactions.execute(() => original('softRemove', this, args))
    },
    recover(...args) {
      return transactions.execute(() => original('recover', this, args))
    },
    transaction(...args) {
      const work = args.at(-1) as (manager: EntityManager) => Promise<unknown>
      const isolation = (
        typeof args[0] === 'string' ? args[0].toLowerCase() : undefined
      ) as TransactionOptions['isolation']
      // Inside another, TypeORM's is a savepoint too.
      return transactions.execute(() => work(this), { isolation, propagation: 'nested' })
    },
  }
  Object.assign(JoiningManager.prototype, methods)
  source.createEntityManager = (runner?: QueryRunner): EntityManager => new JoiningManager(source, runner)
  Object.assign(source, { manager: source.createEntityManager() })
}
