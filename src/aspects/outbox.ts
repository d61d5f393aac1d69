import { ExtensionPoint } from '../container/extension-point.js'

/** One row of the outbox. */
export interface OutboxMessage {
  /** Up to 64 characters. Messages are relayed in the order of these. */
  readonly id: string
  /** That of the body's form, which belongs to the destination. */
  readonly version: number
  readonly body: string
}

/** What became of a message that was handed to its destination. */
export type OutboxOutcome =
  /** The fault is the message's. Its row stays, is logged once, and holds up no other. */
  | { readonly refusal: string }
  /** It has arrived. `cleanUp` is called once no further delivery of it can come. */
  | { readonly refusal?: undefined; readonly cleanUp?: () => Promise<void> }

/** Where messages go after the commit. */
export interface OutboxDestination {
  /** Up to 100 characters. Its rows have this name, so that several destinations and applications can share the table. */
  readonly name: string
  /** Whether a second delivery of a message does nothing. If not, instances lock the rows that they relay. */
  readonly ignoresRepeats: boolean
  /** The longest that a delivery takes. */
  readonly timeoutMillis: number
  /** May be called again for a message, as after a kill. It rejects during an outage, and is then tried later. */
  deliver(message: OutboxMessage): Promise<OutboxOutcome>
}

/** Writes messages as a part of a transaction, and relays them once that has committed. */
export interface Outbox {
  /** Writes in the current transaction. Its caller does not wait for the relay, so an outage does not slow it. */
  write(message: OutboxMessage): Promise<void>
  /** Writes in a transaction of Kysely's `startTransaction()`. */
  writeIn(transaction: object, message: OutboxMessage): Promise<void>
  /** Relays what is committed by now, and resolves to whether all got through that was not refused. It never rejects. */
  sweep(): Promise<boolean>
  /** Relays what this instance has committed, if it can do so in time, and stops. */
  close(): Promise<void>
}

/** Options of `OutboxFactory.open()`. */
export interface OutboxOptions {
  /** How often the table is searched for what a kill or an outage has left. */
  readonly sweepMillis: number
  readonly mayCreateTable: boolean
  /** The name of the logger that is told of trouble. */
  readonly logger: string
}

/** Opens outboxes in the application's database. The sql starter supplies this bean; ask for it with `@Optional()`. */
export abstract class OutboxFactory extends ExtensionPoint {
  /** Rejects if the table is missing and cannot, or may not, be created. */
  abstract open(destination: OutboxDestination, options: OutboxOptions): Promise<Outbox>
}
