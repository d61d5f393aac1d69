import { type Environment, type Logger, StartupError } from 'vernal'
import { defaultDatabaseAdvice } from '../scripts/default-database.js'
import { type ScriptSession, StatementFailure } from '../scripts/script-session.js'
import type { ScriptSessions } from '../scripts/script-sessions.js'
import { History, repairAdvice } from './history.js'
import type { Migration, MigrationFile, Repeatable } from './migration.js'
import type { Placeholders } from './placeholders.js'
import { RepeatableHistory } from './repeatable-history.js'
import { guardReferences } from './sqlite-references.js'

/** Where migrations go. */
export interface Destination {
  readonly sessions: ScriptSessions
  readonly schemas: readonly string[]
  readonly table: string
}

/** How a file is noted in its history. */
interface Notes {
  /** In the file's own transaction. */
  whole(session: ScriptSession): Promise<unknown>
  /** Before and after a file that has none. */
  started?(session: ScriptSession): Promise<unknown>
  finished(session: ScriptSession): Promise<unknown>
  readonly advice: string
}

/** Applies one file at a time, each in a session of its own. */
export class MigrationRunner {
  readonly #destination: Destination
  readonly #placeholders: Placeholders
  readonly #environment: Environment
  readonly #logger: Logger

  constructor(destination: Destination, placeholders: Placeholders, environment: Environment, logger: Logger) {
    this.#destination = destination
    this.#placeholders = placeholders
    this.#environment = environment
    this.#logger = logger
  }

  apply(migration: Migration): Promise<void> {
    const { table } = this.#destination
    return this.#run(migration, {
      whole: (session) => new History(session, table).add(migration, 'applied'),
      // Written first, so that a process that is killed half-way leaves a trace too.
      started: (session) => new History(session, table).add(migration, 'started'),
      finished: (session) => new History(session, table).markApplied(migration.version),
      advice: repairAdvice(table, migration.version),
    })
  }

  repeat(file: Repeatable, checksum: string): Promise<void> {
    const record = (session: ScriptSession): Promise<void> =>
      new RepeatableHistory(session, this.#destination.table).record(file, checksum)
    return this.#run(file, { whole: record, finished: record, advice: 'All of it is applied again at the next start.' })
  }

  #run(file: MigrationFile, notes: Notes): Promise<void> {
    const { sessions, schemas } = this.#destination
    const { fileName, options } = file
    if (options.refusal) throw options.refusal
    const script = this.#placeholders.fill(file)
    const advice = defaultDatabaseAdvice(sessions, this.#environment)
    const written = this.#placeholders.statementsOf(file, script, sessions.vendor, advice)
    let canRollBack = true

    async function send(session: ScriptSession): Promise<void> {
      const { statements, check } =
        session.vendor === 'sqlite'
          ? await guardReferences(session, written)
          : { statements: written, check: undefined }
      canRollBack = options.executeInTransaction !== false && session.canRollBack(statements)
      const work = async (): Promise<void> => {
        await (canRollBack ? notes.whole(session) : notes.started?.(session))
        await session.send(statements)
        await check?.()
      }
      await (canRollBack ? session.inTransaction(work) : work().then(() => session.commitWhatIsOpen()))
    }

    return sessions.runWhole(`Applying ${fileName}`, async () => {
      try {
        await sessions.run(send, schemas)
        // The file may have left its session unable to write this.
        if (!canRollBack) await sessions.run(notes.finished, schemas)
      } catch (error) {
        if (error instanceof StartupError) throw error
        const { place, reason } = StatementFailure.describe(error, script)
        const problem = this.#environment.maskSecrets(`${fileName} failed: ${reason}`)
        const fix = canRollBack
          ? 'Correct it, and start again. All of this migration was rolled back.'
          : `Correct it. The statements before this one stay, because they cannot be rolled back.\n${notes.advice}`
        throw new StartupError({ code: 'MIGRATION_FAILED', problem, place, fix: fix + advice }, { cause: error })
      }
      this.#logger.info(`Applied ${fileName}`)
    })
  }
}
