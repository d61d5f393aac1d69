import { type Dialect, Kysely, type KyselyPlugin, type TransactionBuilder } from 'kysely'
import type { TransactionIdentity } from 'vernal'
import { WorkAfterCommit } from './work-after-commit.js'

/** Kysely's own `db.transaction()`. Only queries on its `trx` take part, but other work can still follow its commit. */
export class PlainTransaction implements TransactionIdentity {
  readonly startedAt: number = performance.now()
  /** Queries that were not sent on `trx` have committed by themselves. */
  readonly mayHaveLastingEffects = true
  readonly handle: object
  /** As far as we know. The database refuses a write all the same. */
  readonly isReadOnly = false
  readonly workAfterCommit = new WorkAfterCommit()
  readonly #undos: (() => void)[] = []
  /** No query joins it. */
  readonly current = undefined
  hasFailed = false
  hasCommitted = false

  constructor(trx: object) {
    this.handle = trx
  }

  get hasWorkAfterCommit(): boolean {
    return this.workAfterCommit.hasUsual
  }

  afterCommit(work: () => unknown, isEarly: boolean): void {
    this.workAfterCommit.add(work, isEarly)
  }

  onRollback(undo: () => void): void {
    this.#undos.push(undo)
  }

  rollBack(): void {
    this.hasFailed = true
    for (const undo of this.#undos.toReversed()) undo()
  }
}

type Work<T> = (trx: never) => Promise<T>

/** Takes the place of a builder's `execute`, which it is given. */
export type PlainRunner = <T>(execute: (work: Work<T>) => Promise<T>, work: Work<T>) => Promise<T>

/** A `Kysely` that runs its own transactions through `run`, as do those that are derived from it. */
export function watchedKysely(dialect: Dialect, run: PlainRunner): Kysely<unknown> {
  const adopt = <Derived>(derived: Derived): Derived => Object.setPrototypeOf(derived, Watched.prototype)
  class Watched extends Kysely<unknown> {
    override transaction(): TransactionBuilder<unknown> {
      return watchBuilder(super.transaction(), run)
    }
    override withPlugin(plugin: KyselyPlugin): Kysely<unknown> {
      return adopt(super.withPlugin(plugin))
    }
    override withoutPlugins(): Kysely<unknown> {
      return adopt(super.withoutPlugins())
    }
    override withSchema(schema: string): Kysely<unknown> {
      return adopt(super.withSchema(schema))
    }
    override withTables<Tables extends Record<string, Record<string, unknown>>>(): Kysely<Tables> {
      return adopt(super.withTables<Tables>())
    }
  }
  return new Watched({ dialect })
}

function watchBuilder(builder: TransactionBuilder<unknown>, run: PlainRunner): TransactionBuilder<unknown> {
  const { setAccessMode, setIsolationLevel, execute } = builder
  builder.setAccessMode = (mode) => watchBuilder(setAccessMode.call(builder, mode), run)
  builder.setIsolationLevel = (level) => watchBuilder(setIsolationLevel.call(builder, level), run)
  builder.execute = <T>(work: Work<T>) => run((own) => execute.call(builder, own as never) as Promise<T>, work)
  return builder
}
