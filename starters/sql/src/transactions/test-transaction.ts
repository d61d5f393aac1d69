import type { Application } from 'vernal'
import { TransactionManager } from './transaction-manager.js'

/** Keeps a test's changes out of the database. `testApplication({ rollback: true })` begins one. */
export class TestTransaction {
  /** Undoes everything since it began, or since the last call. Closing the application does so too. */
  readonly rollback: () => Promise<void>

  private constructor(rollback: () => Promise<void>) {
    this.rollback = rollback
  }

  /** From now on, all that the application sends to its database goes into one transaction that is never committed. */
  static async begin(application: Application): Promise<TestTransaction> {
    const [manager] = application.getAll(TransactionManager)
    if (!manager)
      throw new Error("Only the sql starter's own Kysely bean can be rolled back, and the application has none.")
    const driver = await manager.holdBack()
    return new TestTransaction(() => driver.startOver())
  }
}
