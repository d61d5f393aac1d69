import { randomUUID } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import { type DatabaseVendor, DuplicateKeyError, QueryTimeoutError, sql } from '@vernal/starter-sql'
import { FatalError, JobLaunchError } from '../errors.js'
import { type Database, FORMAT, requireFormat } from './tables.js'

const POLL_MILLIS = 100
const RENEWALS_PER_LEASE = 5

/** Milliseconds since 1970 by the database's clock, which is the one that all instances share. */
const NOW: Readonly<Record<DatabaseVendor, string>> = {
  postgresql: 'cast(extract(epoch from clock_timestamp()) * 1000 as bigint)',
  mysql: "(timestampdiff(microsecond, '1970-01-01', utc_timestamp(3)) div 1000)",
  sqlite: "cast((julianday('now') - 2440587.5) * 86400000 as integer)",
}

/** One run's right to a job. It lapses unless it is renewed, so a killed run blocks nobody for long. */
export class Claim {
  readonly owner: string = randomUUID()
  readonly job: string
  readonly #database: Database
  readonly #leaseMillis: number
  readonly #lost = new AbortController()
  readonly #released = new AbortController()
  #renewing: Promise<void> | undefined

  constructor(database: Database, job: string, leaseMillis: number) {
    this.#database = database
    this.job = job
    this.#leaseMillis = leaseMillis
  }

  /** Aborted once another run is known to have taken over. */
  get lost(): AbortSignal {
    return this.#lost.signal
  }

  /**
   * Takes the claim and calls `open` in one transaction. Another run's claim is watched until it lapses, or is renewed,
   * which shows that the run is alive. One that is `patient` waits for its end. Gives nothing if the signal ends that wait.
   */
  async take<T>(
    open: () => Promise<T>,
    signal: AbortSignal,
    onWait: () => void,
    patient: boolean,
  ): Promise<T | undefined> {
    let watched: number | undefined
    while (!signal.aborted) {
      const { expires, now } = await this.#look()
      if (expires < now) {
        const opened = await this.#tryTake(open).catch((error) => {
          if (!patient || Object(error).code !== 'BATCH_JOB_RUNNING') throw error
        })
        if (!opened) continue
        this.#renewing = this.#keepRenewing()
        return opened
      }
      if (watched === undefined) onWait()
      else if (watched !== expires && !patient) throw alreadyRunning(this.job)
      watched = expires
      await sleep(POLL_MILLIS)
    }
    return undefined
  }

  async renew(): Promise<void> {
    const { numUpdatedRows } = await this.#database.db
      .updateTable('vernal_batch_lock')
      .set({ expires: this.#now(this.#leaseMillis) })
      .where('job', '=', this.job)
      .where('owner', '=', this.owner)
      .executeTakeFirstOrThrow()
    if (numUpdatedRows === 0n) this.#lost.abort(claimLost())
  }

  async release(): Promise<void> {
    this.#released.abort()
    await this.#renewing
    await this.#database.db
      .updateTable('vernal_batch_lock')
      .set({ owner: '', expires: 0 })
      .where('job', '=', this.job)
      .where('owner', '=', this.owner)
      .execute()
  }

  async #look(): Promise<{ expires: number; now: number }> {
    const { db } = this.#database
    const row = await db
      .selectFrom('vernal_batch_lock')
      .select(['format', 'expires', this.#now().as('now')])
      .where('job', '=', this.job)
      .executeTakeFirst()
    if (row) {
      requireFormat('vernal_batch_lock', this.job, row.format)
      return { expires: Number(row.expires), now: Number(row.now) }
    }
    await db
      .insertInto('vernal_batch_lock')
      .values({ job: this.job, format: FORMAT, owner: '', expires: 0 })
      .execute()
      .catch((error) => error instanceof DuplicateKeyError || Promise.reject(error))
    return this.#look()
  }

  async #tryTake<T>(open: () => Promise<T>): Promise<T | undefined> {
    const { db, transactions } = this.#database
    const take = async (): Promise<T | undefined> => {
      const { numUpdatedRows } = await db
        .updateTable('vernal_batch_lock')
        .set({ owner: this.owner, expires: this.#now(this.#leaseMillis) })
        .where('job', '=', this.job)
        .where('expires', '<', this.#now())
        .executeTakeFirstOrThrow()
      return numUpdatedRows === 0n ? undefined : open()
    }
    // At MySQL's usual level, the first runs of two different jobs would deadlock on the gap where their rows go.
    return transactions.execute(take, { isolation: 'read committed' }).catch((cause) => {
      if (!(cause instanceof QueryTimeoutError)) throw cause
      const problem = `The job ${this.job} is locked by a transaction, probably that of a run that is busy or paused.`
      throw new JobLaunchError(
        { code: 'BATCH_JOB_RUNNING', problem, fix: 'Let it finish, or end its process.' },
        { cause },
      )
    })
  }

  async #keepRenewing(): Promise<void> {
    const { signal } = this.#released
    while (await sleep(this.#leaseMillis / RENEWALS_PER_LEASE, true, { signal }).catch(() => false)) {
      // An outage is for the step to report. If the claim goes to another run meanwhile, the checkpoint finds out.
      await this.renew().catch(() => undefined)
    }
  }

  #now(plusMillis: number = 0): ReturnType<typeof sql<number>> {
    return sql<number>`${sql.raw(NOW[this.#database.vendor])} + ${sql.lit(plusMillis)}`
  }
}

export function alreadyRunning(job: string): JobLaunchError {
  return new JobLaunchError({
    code: 'BATCH_JOB_RUNNING',
    problem: `The job ${job} is already running.`,
    fix: 'Let it finish, or stop it.',
  })
}

export function claimLost(): Error {
  return new FatalError(
    'Another run has taken the job over, because this one was silent for longer than vernal.batch.lease. This one commits nothing more.',
  )
}
