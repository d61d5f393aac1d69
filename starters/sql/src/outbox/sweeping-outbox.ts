import { AsyncResource } from 'node:async_hooks'
import { setTimeout as sleep } from 'node:timers/promises'
import type { CurrentTransaction, Logger, Outbox, OutboxDestination, OutboxMessage } from 'vernal'
import type { OutboxTable } from './outbox-table.js'

const BATCH = 100
const LOGGED_REFUSALS = 10
const FIRST_LOOK_MILLIS = 20
/** Sweeps serve all callers and go on for good, so they are in no caller's transaction, request or trace. */
const DETACHED = new AsyncResource('vernal.sql.outbox')
/** Another instance may still deliver a row that it read before we deleted it. One timeout is for that, and the rest for a hold-up. */
const TIMEOUTS_TO_SETTLE = 6

/**
 * Writes messages in a transaction, and relays them by sweeping the table: at once after a commit, and at intervals for
 * what a kill or an outage has left. Only what a sweep has just read is delivered, so only what is committed.
 */
export class SweepingOutbox implements Outbox {
  readonly #store: OutboxTable
  readonly #destination: OutboxDestination
  readonly #transaction: CurrentTransaction
  readonly #sweepMillis: number
  readonly #logger: Logger
  readonly #cleanUps: { readonly dueAt: number; readonly run: () => Promise<void> }[] = []
  /** By reason, the rows that have been logged. */
  readonly #refused = new Map<string, Set<string>>()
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
    store: OutboxTable,
    destination: OutboxDestination,
    transaction: CurrentTransaction,
    sweepMillis: number,
    logger: Logger,
  ) {
    this.#store = store
    this.#destination = destination
    this.#transaction = transaction
    this.#sweepMillis = sweepMillis
    this.#logger = logger
    this.#pauseMillis = sweepMillis
  }

  write(message: OutboxMessage): Promise<void> {
    this.#transaction.afterCommit(() => void DETACHED.runInAsyncScope(() => this.sweep()))
    return this.#store.insert(this.#destination.name, message)
  }

  /** Nobody announces this transaction's commit, so sweeps look for it, often at first. */
  async writeIn(transaction: object, message: OutboxMessage): Promise<void> {
    await this.#store.insert(this.#destination.name, message, transaction)
    if (this.#pauseMillis > FIRST_LOOK_MILLIS) DETACHED.runInAsyncScope(() => this.#sweepIn(FIRST_LOOK_MILLIS))
  }

  /** Sweeps now, and then at intervals. */
  start(): void {
    DETACHED.runInAsyncScope(() => {
      void this.sweep()
      this.#sweepIn(this.#sweepMillis)
    })
  }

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

  /** This process may be the only one. But a database that hangs must not hold up the shutdown, and rows stay in the table. */
  async close(): Promise<void> {
    if (this.#pauseMillis < this.#sweepMillis) void this.sweep()
    this.#isClosed = true
    clearTimeout(this.#timer)
    const patience = new AbortController()
    const timeout = sleep(this.#destination.timeoutMillis, undefined, { signal: patience.signal })
    await Promise.race([this.#latest, timeout]).finally(() => patience.abort())
  }

  #sweepIn(millis: number): void {
    clearTimeout(this.#timer)
    if (this.#isClosed) return
    this.#pauseMillis = Math.min(millis, this.#sweepMillis)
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
      const { count, failures } = await this.#relayBatch()
      if (failures.length === BATCH) throw failures[0]
      errors.push(...failures.slice(0, 1))
      if (failures.length < Math.max(count, 1)) await this.#cleanUp().catch(() => undefined)
    } while (this.#sweptTo)
  }

  async #relayBatch(): Promise<{ count: number; failures: unknown[] }> {
    const failures: unknown[] = []
    const delivered = new Map<string, (() => Promise<void>) | undefined>()
    const deliver = (message: OutboxMessage): Promise<unknown> =>
      this.#destination.deliver(message).then(
        (outcome) =>
          outcome.refusal === undefined
            ? delivered.set(message.id, outcome.cleanUp)
            : this.#skip(message, outcome.refusal),
        (error) => failures.push(error),
      )
    let count = 0
    await this.#store.take(this.#destination, this.#sweptTo, BATCH, async (messages) => {
      count = messages.length
      this.#sweptTo = messages[BATCH - 1]?.id ?? ''
      await Promise.all(messages.map(deliver))
      return [...delivered.keys()]
    })
    const dueAt = Date.now() + this.#destination.timeoutMillis * TIMEOUTS_TO_SETTLE
    for (const run of delivered.values()) if (run) this.#cleanUps.push({ dueAt, run })
    return { count, failures }
  }

  /** One that fails is not repeated, since what it would have deleted expires too. */
  async #cleanUp(): Promise<void> {
    while (!this.#isClosed && (this.#cleanUps[0]?.dueAt ?? Number.POSITIVE_INFINITY) <= Date.now()) {
      const due = this.#cleanUps.slice(0, BATCH).filter(({ dueAt }) => dueAt <= Date.now())
      await Promise.all(this.#cleanUps.splice(0, due.length).map(({ run }) => run()))
    }
  }

  #skip({ id }: OutboxMessage, refusal: string): void {
    const ids = this.#refused.get(refusal) ?? new Set()
    if (ids.has(id) || ids.size === LOGGED_REFUSALS) return
    this.#refused.set(refusal, ids.add(id))
    const more = ids.size === LOGGED_REFUSALS ? ' Further rows with this reason are not logged.' : ''
    this.#logger.error(`The row ${id} stays in vernal_outbox: ${refusal}${more}`)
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
