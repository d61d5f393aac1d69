import { FatalError } from '../errors.js'
import { type Claim, claimLost } from './claim.js'
import { type Database, FORMAT, requireFormat, type Tables } from './tables.js'

type Row = Tables['vernal_batch_instance']

/** How far a step has got. This is a stored form. */
export interface Checkpoint {
  readonly name: string
  readonly done: boolean
  readonly read: number
  readonly written: number
  readonly filtered: number
  readonly skipped: number
  /** The reader's own. */
  readonly position?: unknown
}

/** A job with one set of parameters, and its row. Only the run that holds the claim can change that. */
export class JobInstance {
  /** One for each step that has committed anything, in order. */
  checkpoints: readonly Checkpoint[] = []
  status: Row['status'] | undefined
  readonly #database: Database
  readonly #claim: Claim
  readonly #id: string
  #revision = 0
  /** What a commit that gave an error was to store. It may have done so. */
  #inDoubt: Checkpoint | undefined

  constructor(database: Database, claim: Claim, id: string) {
    this.#database = database
    this.#claim = claim
    this.#id = id
  }

  /** Whether the last attempt got as far as its commit. */
  get hasFailedToCommit(): boolean {
    return this.#inDoubt !== undefined
  }

  /** Shuts every earlier run of the job out, and reads what is stored. Call it in the claim's transaction. */
  async seize(): Promise<void> {
    await this.#database.db
      .updateTable('vernal_batch_instance')
      .set({ owner: '' })
      .where('job', '=', this.#claim.job)
      .where('owner', '<>', '')
      .execute()
    await this.#load()
  }

  /** The parameters of a few other instances of the job that have begun and not completed. */
  async unfinishedOthers(): Promise<string[]> {
    const rows = await this.#database.db
      .selectFrom('vernal_batch_instance')
      .select('parameters')
      .where('job', '=', this.#claim.job)
      .where('instance', '<>', this.#id)
      .where('status', '<>', 'COMPLETED')
      .where('steps', '<>', '[]')
      .limit(3)
      .execute()
    return rows.map(({ parameters }) => JSON.parse(parameters))
  }

  async begin(parameters: string, checkpoints: readonly Checkpoint[]): Promise<void> {
    const { db } = this.#database
    const { job, owner } = this.#claim
    const row = { status: 'STARTED', owner, revision: this.#revision, steps: asciiJson(checkpoints) } as const
    const identity = { job, instance: this.#id, format: FORMAT, parameters: asciiJson(parameters.slice(0, 2000)) }
    if (this.status) await this.#update(row, '')
    else
      await db
        .insertInto('vernal_batch_instance')
        .values({ ...identity, ...row })
        .execute()
    this.checkpoints = checkpoints
    this.status = row.status
  }

  /** Commits `work` together with a checkpoint. After an error it can be called again, and will not do it twice. */
  async commit(checkpoint: Checkpoint, endsJob: boolean, work: () => Promise<void>): Promise<void> {
    const { transactions, vendor } = this.#database
    const checkpoints = [...this.checkpoints.filter(({ name }) => name !== checkpoint.name), checkpoint]
    const status = endsJob ? 'COMPLETED' : 'STARTED'
    const revision = this.#revision + 1
    if (!(await this.#hasLanded(checkpoint))) {
      await transactions.execute(async () => {
        await work()
        // SQLite's one connection has kept the renewals waiting.
        if (vendor === 'sqlite') await this.#claim.renew()
        // Last, so that a run that is paused in its work holds no lock that would keep the next from taking over.
        if (!(await this.#update({ status, revision, steps: asciiJson(checkpoints) }))) throw claimLost()
        this.#inDoubt = checkpoint
      })
    }
    this.#inDoubt = undefined
    this.#revision = revision
    this.checkpoints = checkpoints
    this.status = status
  }

  /** Records how a run has ended short of completing. */
  async end(status: 'FAILED' | 'STOPPED'): Promise<void> {
    if (this.#inDoubt) {
      const row = await this.#lockedRow()
      if (row?.owner === this.#claim.owner) this.#adopt(row)
    }
    if (this.status !== 'COMPLETED') await this.#update({ status })
  }

  async #hasLanded(checkpoint: Checkpoint): Promise<boolean> {
    if (!this.#inDoubt) return false
    const row = await this.#lockedRow()
    if (row?.owner !== this.#claim.owner) throw claimLost()
    const hasLanded = Number(row.revision) !== this.#revision
    if (hasLanded && checkpoint !== this.#inDoubt)
      throw new FatalError('A chunk was committed although its commit gave an error. Run the job again to go on.')
    this.#inDoubt = undefined
    return hasLanded
  }

  async #load(): Promise<void> {
    const row = await this.#lockedRow()
    if (row) this.#adopt(row)
  }

  #adopt(row: Row): void {
    requireFormat('vernal_batch_instance', row.job, row.format)
    this.status = row.status
    this.#revision = Number(row.revision)
    this.checkpoints = JSON.parse(row.steps)
  }

  /** The lock waits for a commit that the server is still working on. */
  #lockedRow(): Promise<Row | undefined> {
    const { db, vendor } = this.#database
    const query = db
      .selectFrom('vernal_batch_instance')
      .selectAll()
      .where('job', '=', this.#claim.job)
      .where('instance', '=', this.#id)
    return (vendor === 'sqlite' ? query : query.forUpdate()).executeTakeFirst()
  }

  async #update(changes: Partial<Row>, owner: string = this.#claim.owner): Promise<boolean> {
    const { numUpdatedRows } = await this.#database.db
      .updateTable('vernal_batch_instance')
      .set(changes)
      .where('job', '=', this.#claim.job)
      .where('instance', '=', this.#id)
      .where('owner', '=', owner)
      .where('revision', '=', this.#revision)
      .executeTakeFirstOrThrow()
    return numUpdatedRows > 0n
  }
}

/** It comes back the same whatever the database's character set. */
function asciiJson(value: unknown): string {
  return JSON.stringify(value).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)
}
