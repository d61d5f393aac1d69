import { Component, Lazy } from 'vernal'
import { TransactionManager } from './transaction-manager.js'

/** Keeps a test's changes out of the database. The test starter finds it by its name. */
@Component('vernal.sql.testTransaction')
@Lazy()
export class TestTransaction {
  constructor(private readonly manager: TransactionManager) {}

  /** From now on nothing is committed. Gives the function that undoes everything so far, as closing does too. */
  async begin(): Promise<() => Promise<void>> {
    const driver = await this.manager.holdBack()
    return () => driver.startOver()
  }
}
