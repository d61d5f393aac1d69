import type { Duration } from 'vernal'

/** What can be sent with any message. */
export interface SendOptions {
  readonly headers?: Readonly<Record<string, string | number | boolean>>
  /** A random UUID by default. */
  readonly id?: string
  readonly correlationId?: string
  /** Where the receiver should send its answer. */
  readonly replyTo?: string
  /** Higher ones are delivered first, by a queue that is set up for that. */
  readonly priority?: number
  /** How long the broker keeps it undelivered, such as `'10m'`. For ever by default. */
  readonly timeToLive?: Duration | string
  /** Whether it is written to the broker's disk, and so survives a restart. True by default. */
  readonly persistent?: boolean
  /** Sends at once even in a transaction, whatever becomes of that. */
  readonly immediate?: boolean
  /** The `trx` of Kysely's `db.startTransaction()`, which other code cannot see, for a send through the outbox. */
  readonly transaction?: { readonly isTransaction: boolean }
}
