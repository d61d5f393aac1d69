import type { TransactionOptions, TransactionTemplate } from '@vernal/starter-sql'
import { type DataSource, EntityManager, type QueryRunner } from 'typeorm'

const WRITES = ['save', 'remove', 'softRemove', 'recover'] as const

/** Makes the transactions that TypeORM would begin those of `@Transactional()`. */
export function joinTransactions(source: DataSource, transactions: Pick<TransactionTemplate, 'execute'>): void {
  class JoiningManager extends EntityManager {}
  for (const name of WRITES) {
    Reflect.set(JoiningManager.prototype, name, function (this: EntityManager, ...args: unknown[]): Promise<unknown> {
      return transactions.execute(() => Reflect.apply(EntityManager.prototype[name], this, args))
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
