/** One row of the outbox. */
export interface OutboxMessage {
  /** Messages are swept in the order of these. */
  readonly id: string
  /** That of the body's form, which belongs to the destination. */
  readonly version: number
  readonly body: string
}

/** Where messages wait, in the application's own database. */
export abstract class OutboxStore {
  /** Rejects if the table is missing and cannot, or may not, be created. */
  abstract prepare(mayCreate: boolean): Promise<void>
  /** Takes part in the given transaction of Kysely's, or else in the current one. */
  abstract insert(destination: string, message: OutboxMessage, transaction?: object): Promise<void>
  abstract read(destination: string, afterId: string, limit: number): Promise<OutboxMessage[]>
  abstract delete(destination: string, ids: readonly string[]): Promise<void>
}

/** Where messages go after the commit. */
export interface Destination {
  /** Its rows have this name, so that several destinations and applications can share the table. */
  readonly name: string
  /**
   * May be called more than once for a message, even at the same time. It ends in bounded time, and gives what to do
   * once no further call for that message can come.
   */
  deliver(message: OutboxMessage): Promise<() => Promise<void>>
}

/** The fault is the message's, so the others may well get through. */
export class UnreadableMessageError extends Error {}
