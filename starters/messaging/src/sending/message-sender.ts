import type { CurrentTransaction, Logger, Outbox } from 'vernal'
import type { SendOptions } from '../api/send-options.js'
import type { MessageRoute, OutgoingMessage } from '../api/transport.js'
import type { ConfirmedSends } from './confirmed-sends.js'
import { outgoingMessage } from './outgoing-message.js'
import { rowOf } from './stored-message.js'

/** What a broker's template sends through. Dispose of it at shutdown, which waits for the sends that are under way. */
export interface MessageSender extends AsyncDisposable {
  /** Resolves to the message's id. */
  send(route: MessageRoute, payload: unknown, options: SendOptions): Promise<string>
}

export interface Transactions {
  readonly current: CurrentTransaction
  /** Whether sends follow them, as `vernal.messaging.outbox.enabled` says. */
  readonly areFollowed: boolean | undefined
  /** Absent where the test broker stands in, and a message waits in memory. */
  readonly outbox: Outbox | undefined
}

/** Sends each message the way that its transaction asks for: at once, or after the commit. */
export class TransactionalSender implements MessageSender {
  readonly #sends: ConfirmedSends
  readonly #check: (route: MessageRoute, message: OutgoingMessage) => void
  readonly #transactions: Transactions | undefined
  readonly #logger: Logger
  #hasWarned = false

  constructor(
    sends: ConfirmedSends,
    check: (route: MessageRoute, message: OutgoingMessage) => void,
    transactions: Transactions | undefined,
    logger: Logger,
  ) {
    this.#sends = sends
    this.#check = check
    this.#transactions = transactions
    this.#logger = logger
  }

  /** Nothing is awaited before the message has joined its transaction, so it does even if the caller does not wait. */
  async send(route: MessageRoute, payload: unknown, options: SendOptions): Promise<string> {
    const message = outgoingMessage(payload, options)
    this.#check(route, message)
    if (options.transaction !== undefined) await this.#writeIn(options, route, message)
    else if (options.immediate || !this.#isToFollow()) await this.#sends.send(route, message)
    else await this.#follow(route, message)
    return message.id
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#sends.closeAfter(this.#transactions?.outbox?.close())
  }

  #isToFollow(): boolean {
    if (!this.#transactions) return false
    const { current, areFollowed } = this.#transactions
    if (!current.isActive() && !current.identity()?.handle) return false
    if (areFollowed === undefined && !this.#hasWarned) {
      this.#hasWarned = true
      this.#logger.warn(
        'A message was sent inside a transaction, and a rollback will not take it back. Set vernal.messaging.outbox.enabled to true to send such messages after the commit, or to false to keep this.',
      )
    }
    return areFollowed ?? false
  }

  #follow(route: MessageRoute, message: OutgoingMessage): Promise<void> | undefined {
    const { current, outbox } = this.#transactions as Transactions
    const { isReadOnly, handle } = current.identity() ?? {}
    if (isReadOnly)
      throw new Error('A read-only transaction cannot write to the outbox. To send at once, pass { immediate: true }.')
    if (outbox) return handle ? outbox.writeIn(handle, rowOf(route, message)) : outbox.write(rowOf(route, message))
    return current.afterCommit(() => this.#sends.send(route, message)) ? undefined : this.#sends.send(route, message)
  }

  #writeIn({ transaction, immediate }: SendOptions, route: MessageRoute, message: OutgoingMessage): Promise<void> {
    if (transaction?.isTransaction !== true)
      throw new TypeError('transaction must be the trx of a db.startTransaction().')
    if (immediate) throw new TypeError('A message is either immediate or in a transaction, not both.')
    if (!this.#transactions?.areFollowed)
      throw new Error('A message can follow a transaction only with vernal.messaging.outbox.enabled set to true.')
    if (!this.#transactions.outbox)
      throw new Error(
        'The TestBroker cannot see the commit of a db.startTransaction(). Use db.transaction(), or test with a real broker.',
      )
    return this.#transactions.outbox.writeIn(transaction, rowOf(route, message))
  }
}
