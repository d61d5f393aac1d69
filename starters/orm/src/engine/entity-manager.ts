import type { TransactionOptions, TransactionTemplate } from '@vernal/starter-sql'
import { type DataSource, EntityManager, type EntityMetadata, type ObjectLiteral, type QueryRunner } from 'typeorm'
import { prepareGraph } from './before-saving.js'

const WRITES = ['save', 'remove', 'softRemove', 'recover'] as const

/** Makes the transactions that TypeORM would begin those of `@Transactional()`. */
export function joinTransactions(source: DataSource, transactions: Pick<TransactionTemplate, 'execute'>): void {
  class JoiningManager extends EntityManager {}
  for (const name of WRITES) {
    Reflect.set(JoiningManager.prototype, name, function (this: EntityManager, ...args: unknown[]): Promise<unknown> {
      return transactions.execute(async () => {
        if (name === 'save') await prepareGraph(this, rootsIn(args, source))
        return Reflect.apply(EntityManager.prototype[name], this, args)
      })
    })
  }
  Reflect.set(
    JoiningManager.prototype,
    'transaction',
    function (this: EntityManager, ...args: unknown[]): Promise<unknown> {
      const work = args.at(-1) as (manager: EntityManager) => Promise<unknown>
      const isolation = (
        typeof args[0] === 'string' ? args[0].toLowerCase() : undefined
      ) as TransactionOptions['isolation']
      // Inside another, TypeORM's is a savepoint too.
      return transactions.execute(() => work(this), { isolation, propagation: 'nested' })
    },
  )
  source.createEntityManager = (runner?: QueryRunner): EntityManager => new JoiningManager(source, runner)
  Object.assign(source, { manager: source.createEntityManager() })
}

/** `save` takes entities, or a class or its name and then plain objects. */
function rootsIn([first, second]: unknown[], source: DataSource): [EntityMetadata, ObjectLiteral][] {
  const target = typeof first === 'function' || typeof first === 'string' ? first : undefined
  const entities = [target ? second : first].flat() as ObjectLiteral[]
  return entities.flatMap((entity): [EntityMetadata, ObjectLiteral][] => {
    const type = target ?? entity?.constructor
    return entity && source.hasMetadata(type) ? [[source.getMetadata(type), entity]] : []
  })
}
