import { messageOf } from '../errors/driver-errors.js'

/** A transaction cannot go on or commit, because something in it has failed. `cause` is that failure. */
export class UnexpectedRollbackError extends Error {
  override readonly name: string = 'UnexpectedRollbackError'

  constructor(cause: unknown) {
    super(`The transaction is rolled back, because something in it failed: ${messageOf(cause)}`, { cause })
  }
}
