import { type CurrentTransaction, type Logger, type Outbox, type OutboxFactory, StartupError } from 'vernal'
import type { MessageRoute, MessageTransport, OutgoingMessage } from '../api/transport.js'
import { ConfirmedSends } from './confirmed-sends.js'
import { type MessageSender, TransactionalSender } from './message-sender.js'
import type { MessagingProperties } from './messaging-properties.js'
import { brokerDestination } from './stored-message.js'

/** What sending needs to know about a broker. */
export interface SendingBroker {
  /** Such as `RabbitMQ`. Rows in the outbox are stored under it, so it never changes. */
  readonly name: string
  /** Absent where the `TestBroker` stands in. */
  readonly transport: MessageTransport | undefined
  /** Throws for a message that the broker's protocol cannot carry, before it is sent or stored. */
  check(route: MessageRoute, message: OutgoingMessage): void
}

interface Database {
  readonly transaction: CurrentTransaction | undefined
  readonly outboxes: OutboxFactory | undefined
  /** For the application's rows, unless the settings name another. */
  readonly namespace: string
}

/** Makes the sender for a broker's template. It is a bean. */
export class MessageSenders {
  readonly #properties: MessagingProperties
  readonly #database: Database
  readonly #standIn: MessageTransport | undefined
  readonly #logger: Logger

  /** @internal */
  constructor(
    properties: MessagingProperties,
    database: Database,
    standIn: MessageTransport | undefined,
    logger: Logger,
  ) {
    this.#properties = properties
    this.#database = database
    this.#standIn = standIn
    this.#logger = logger
  }

  /** Opens the outbox too, if that is switched on. */
  async open({ name, transport, check }: SendingBroker): Promise<MessageSender> {
    const {
      sendTimeout,
      outbox: { enabled },
    } = this.#properties
    const used = this.#standIn ?? transport
    if (!used) throw new TypeError(`There is no transport for ${name}, and no TestBroker.`)
    const sends = new ConfirmedSends(used, name, sendTimeout.millis)
    const outbox = enabled && !this.#standIn ? await this.#openOutbox(name, sends) : undefined
    const current = this.#database.transaction
    return new TransactionalSender(sends, check, current && { current, areFollowed: enabled, outbox }, this.#logger)
  }

  async #openOutbox(broker: string, sends: ConfirmedSends): Promise<Outbox> {
    const { outboxes } = this.#database
    const {
      namespace = this.#database.namespace.slice(0, 80),
      sweepInterval,
      initializeSchema,
    } = this.#properties.outbox
    const code = { code: 'MESSAGE_OUTBOX_UNUSABLE' }
    if (!outboxes) {
      throw new StartupError({
        ...code,
        problem:
          "vernal.messaging.outbox.enabled is true, but the outbox is kept by the sql starter's own Kysely bean, and there is none.",
        fix: 'Run npx vernal add sql, or set the key to false.',
      })
    }
    const destination = brokerDestination(
      `${namespace}:${broker.toLowerCase()}`,
      sends,
      this.#properties.sendTimeout.millis,
    )
    const options = {
      sweepMillis: sweepInterval.millis,
      mayCreateTable: initializeSchema === 'always',
      logger: 'vernal.messaging',
    }
    return outboxes.open(destination, options).catch(({ message }: Error) => {
      throw new StartupError({
        ...code,
        problem: `The table vernal_outbox, for messages that are sent in a transaction, cannot be used: ${message}`,
        fix: 'Create it in a migration, as docs/starters/jobs.md shows, or set vernal.messaging.outbox.initialize-schema to always. This user needs SELECT, INSERT, DELETE, and UPDATE to lock its rows.',
      })
    })
  }
}
