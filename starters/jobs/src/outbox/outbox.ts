import { AsyncResource } from 'node:async_hooks'
import type { CurrentTransaction, Logger } from 'vernal'
import { type Destination, type OutboxMessage, type OutboxStore, UnreadableMessageError } from './outbox-store.js'

const BATCH = 100
const FIRST_LOOK_MILLIS = 20
/** Sweeps serve all callers and go on for good, so they are in no caller's transaction, request or trace. */
const DETACHED = new AsyncResource('vernal.jobs.outbox')

export interface OutboxTiming {
  readonly sweepMillis: number
  /** How long after a row is deleted another instance, which had read it before, may still deliver it. */
  readonly settleMillis: number
}

/**
 * Writes messages in a transaction, and relays them by sweeping the table: at once after a commit, and at intervals for
 * what a kill or an outage has left. Only what a sweep has just read is delivered, so only what is committed.
 */
export class Outbox {
  readonly #store: OutboxStore
  readonly #destination: Destination
  readonly #transaction: CurrentTransaction
  readonly #timing: OutboxTiming
  readonly #logger: Logger
  readonly #cleanUps: { readonly dueAt: number; readonly run: () => Promise<void> }[] = []
  readonly #unreadable = new Set<string>()
  /** Sweeps take turns, and all who ask during one share the next. */
  #latest: Promise<boolean> = Promise.resolve(true)
  #next: Promise<boolean> | undefined
  #timer: NodeJS.Timeout | undefined
  #pauseMillis: number
  /** A sweep that gave up goes on from here, so that rows that always fail hold up no others. */
  #sweptTo = ''
  #isInTrouble = false
  #isClosed = false

  constructor(
    store: OutboxStore,
    destination: Destination,
    transaction: CurrentTransaction,
    timing: OutboxTiming,
    logger: Logger,
  ) {
    this.#store = store
    this.#destination = destination
    this.#transaction = transaction
    this.#timing = timing
    this.#logger = logger
    this.#pauseMillis = timing.sweepMillis
  }

  /** Writes in the current transaction. Its caller does not wait for the relay, so an outage does not slow it. */
  write(message: OutboxMessage): Promise<void> {
    this.#transaction.afterCommit(() => void DETACHED.runInAsyncScope(() => this.sweep()))
    return this.#store.insert(this.#destination.name, message)
  }

  /** Writes in a transaction whose commit nobody announces, so sweeps look for it, often at first. */
  async writeIn(transaction: object, message: OutboxMessage): Promise<void> {
    await this.#store.insert(this.#destination.name, message, transaction)
    if (this.#pauseMillis > FIRST_LOOK_MILLIS) DETACHED.runInAsyncScope(() => this.#sweepIn(FIRST_LOOK_MILLIS))
  }

  /** Sweeps now, and then at intervals. */
  start(): void {
    DETACHED.runInAsyncScope(() => {
      void this.sweep()
      this.#sweepIn(this.#timing.sweepMillis)
    })
  }

  /** Relays what is committed by now, and resolves to whether all that can be read got through. It never rejects. */
  sweep(): Promise<boolean> {
    if (this.#isClosed) return Promise.resolve(false)
    this.#next ??= this.#latest.then(() => {
      this.#next = undefined
      return this.#relayAll().then(
        () => this.#noteSuccess(),
        (error) => this.#noteTrouble(error),
      )
    })
    this.#latest = this.#next
    return this.#next
  }

  /** Relays what this instance has committed, if it can, since a process that only enqueues may be the only one. */
  async close(): Promise<void> {
    if (this.#pauseMillis < this.#timing.sweepMillis) void this.sweep()
    this.#isClosed = true
    clearTimeout(this.#timer)
    await this.#latest
  }

  #sweepIn(millis: number): void {
    clearTimeout(this.#timer)
    if (this.#isClosed) return
    this.#pauseMillis = Math.min(millis, this.#timing.sweepMillis)
    const timer = setTimeout(async () => {
      this.#pauseMillis *= 2
      await this.sweep()
      if (this.#timer === timer) this.#sweepIn(this.#pauseMillis)
    }, this.#pauseMillis).unref()
    this.#timer = timer
  }

  async #relayAll(): Promise<void> {
    const errors: unknown[] = []
    if (this.#sweptTo) await this.#relayRest(errors)
    await this.#relayRest(errors)
    if (errors.length > 0) throw errors[0]
  }

  /** Throws if nothing of a whole batch gets through, as in an outage. Lesser failures are added to `errors`. */
  async #relayRest(errors: unknown[]): Promise<void> {
    do {
      const messages = await this.#store.read(this.#destination.name, this.#sweptTo, BATCH)
      this.#sweptTo = messages[BATCH - 1]?.id ?? ''
      const failures = await this.#relay(messages)
      if (failures.length === BATCH) throw failures[0]
      errors.push(...failures.slice(0, 1))
      if (failures.length < Math.max(messages.length, 1)) await this.#cleanUp().catch(() => undefined)
    } while (this.#sweptTo)
  }

  async #relay(messages: readonly OutboxMessage[]): Promise<unknown[]> {
    const failures: unknown[] = []
    const delivered = new Map<string, () => Promise<void>>()
    const deliver = (message: OutboxMessage): Promise<unknown> =>
      this.#destination.deliver(message).then(
        (cleanUp) => delivered.set(message.id, cleanUp),
        (error) => (error instanceof UnreadableMessageError ? this.#skip(message, error) : failures.push(error)),
      )
    await Promise.all(messages.map(deliver))
    if (delivered.size > 0) await this.#store.delete(this.#destination.name, [...delivered.keys()])
    const dueAt = Date.now() + this.#timing.settleMillis
    for (const run of delivered.values()) this.#cleanUps.push({ dueAt, run })
    return failures
  }

  /** One that fails is not repeated, since what it would have deleted expires too. */
  async #cleanUp(): Promise<void> {
    while (!this.#isClosed && (this.#cleanUps[0]?.dueAt ?? Number.POSITIVE_INFINITY) <= Date.now()) {
      const due = this.#cleanUps.slice(0, BATCH).filter(({ dueAt }) => dueAt <= Date.now())
      await Promise.all(this.#cleanUps.splice(0, due.length).map(({ run }) => run()))
    }
  }

  #skip({ id }: OutboxMessage, { message }: Error): void {
    if (!this.#unreadable.has(id)) this.#logger.error(`The row ${id} stays in vernal_outbox: ${message}`)
    this.#unreadable.add(id)
  }

  #noteSuccess(): boolean {
    if (this.#isInTrouble) this.#logger.info('The outbox is being relayed again.')
    this.#isInTrouble = false
    return true
  }

  #noteTrouble(error: unknown): boolean {
    const reason = error instanceof Error ? error.message : String(error)
    if (!this.#isInTrouble) this.#logger.warn(`The outbox keeps its rows until they can be relayed. ${reason}`)
    this.#isInTrouble = true
    return false
  }
}
