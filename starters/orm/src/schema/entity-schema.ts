import {
  type DataSource,
  type SchemaChange,
  SchemaGenerator,
  type SchemaSources,
  type SchemaStep,
} from '@vernal/starter-sql'
import { CompiledQuery, Kysely } from 'kysely'
import { type Logger, StartupError } from 'vernal'
import type { EntityModel } from '../engine/engine.js'
import { type Difference, differencesOf, managedEntities } from './differences.js'
import { TableStatements } from './statements.js'

export const DDL_MODES = ['none', 'validate', 'update', 'create', 'create-drop'] as const

export interface SchemaSettings {
  readonly mode: (typeof DDL_MODES)[number] | undefined
  readonly precedesScripts: boolean
}

const WITHOUT_FOREIGN_KEYS = {
  postgresql: [],
  mysql: ['set foreign_key_checks = 0', 'set foreign_key_checks = 1'],
  sqlite: ['pragma foreign_keys = off', 'pragma foreign_keys = on'],
}

/** Checks, creates and drops the entities' tables, and no others. */
export class EntitySchema extends SchemaGenerator {
  readonly #model: EntityModel
  readonly #dataSource: DataSource
  readonly #settings: SchemaSettings
  readonly #logger: Logger
  #dropsAtShutdown = false

  constructor(model: EntityModel, dataSource: DataSource, settings: SchemaSettings, logger: Logger) {
    super()
    this.#model = model
    this.#dataSource = dataSource
    this.#settings = settings
    this.#logger = logger
  }

  stepFor({ hasMigrations, hasSchemaScript }: SchemaSources): SchemaStep | undefined {
    const { precedesScripts } = this.#settings
    const isManaged = hasMigrations || (hasSchemaScript && !precedesScripts)
    const mode = this.#settings.mode ?? (this.#dataSource.isInMemory && !isManaged ? 'update' : undefined)
    if (mode === 'none' || this.#model.isEmpty) return undefined
    return {
      precedesScripts: precedesScripts && mode !== 'validate' && mode !== undefined,
      run: async (db): Promise<void> => {
        if (mode === undefined || mode === 'validate')
          return this.#validate(await this.#differences(db), mode === 'validate')
        if (mode !== 'update') await this.#drop(db)
        this.#dropsAtShutdown = mode === 'create-drop'
        await this.#update(db)
      },
    }
  }

  async changesTo(db: Kysely<unknown>): Promise<SchemaChange[]> {
    const lacking =
      'Adding it fails where the table has rows. Give the statement a DEFAULT for those, or the field "| null".'
    return (await this.#differences(db)).flatMap(({ what, statements, caution, needsEmpty }) =>
      statements.length > 0 ? { sql: statements.join(';\n'), caution, remark: needsEmpty && `${what} ${lacking}` } : [],
    )
  }

  async close(): Promise<void> {
    if (!this.#dropsAtShutdown) return
    const pool = new Kysely<unknown>({ dialect: this.#dataSource.createDialect('scripts') })
    await pool
      .connection()
      .execute((db) => this.#drop(db))
      .finally(() => pool.destroy())
  }

  #differences(db: Kysely<unknown>): Promise<Difference[]> {
    const { vendor } = this.#dataSource
    return differencesOf(this.#model.unconnected(vendor).source, vendor, db)
  }

  /** Unasked, it only warns, since a table may be made later or be needed by nothing yet. */
  #validate(differences: readonly Difference[], isAsked: boolean): void {
    const fix = 'Run npx vernal migration <name>, which writes the migration, or correct the entities.'
    const faults = differences.filter(({ gravity }) => gravity === 'fault').map(({ what }) => what)
    if (!isAsked) {
      if (faults.length > 0) this.#logger.warn(`${faults.join(' ')} ${fix}`)
      return
    }
    for (const { what } of differences.filter(({ gravity }) => gravity === 'warning')) this.#logger.warn(what)
    if (faults.length > 0)
      throw new StartupError({
        code: 'SCHEMA_MISMATCH',
        problem: `The database does not fit the entities:\n${faults.map((what) => `- ${what}`).join('\n')}`,
        fix,
      })
  }

  async #update(db: Kysely<unknown>): Promise<void> {
    const differences = await this.#differences(db)
    for (const { what, needsEmpty } of differences) {
      if (
        !needsEmpty ||
        (await db.executeQuery(CompiledQuery.raw(`select 1 from ${needsEmpty} limit 1`))).rows.length === 0
      )
        continue
      const fix =
        'Give the field a default, as in @Column({ default: 0 }), or add "| null" to its type. Nothing has been changed.'
      throw new StartupError({
        code: 'SCHEMA_MISMATCH',
        problem: `${what} The rows that are there would have no value for it.`,
        fix,
      })
    }
    for (const { what, statements, isAddition } of differences) {
      if (isAddition) await this.#send(db, statements)
      else this.#logger.warn(`${what} ddl-auto only adds; npx vernal migration <name> writes this change.`)
    }
    const added = differences.filter(({ isAddition, gravity }) => isAddition && gravity === 'fault').length
    if (added > 0) this.#logger.info(`Created ${added} of the tables and columns that the entities need`)
  }

  async #drop(db: Kysely<unknown>): Promise<void> {
    const { vendor } = this.#dataSource
    const { source } = this.#model.unconnected(vendor)
    const drops = managedEntities(source).map((entity) => new TableStatements(source, vendor, entity).drop())
    const switches = WITHOUT_FOREIGN_KEYS[vendor]
    await this.#send(db, [...switches.slice(0, 1), ...drops, ...switches.slice(1)])
  }

  async #send(db: Kysely<unknown>, statements: readonly string[]): Promise<void> {
    for (const sql of statements) {
      this.#logger.debug(sql)
      await db.executeQuery(CompiledQuery.raw(sql)).catch((cause: Error) => {
        const problem = `The database has refused a statement of ddl-auto: ${cause.message}\n${sql}`
        throw new StartupError(
          { code: 'SCHEMA_MISMATCH', problem, fix: 'Correct the entity, or make this change in a migration.' },
          { cause },
        )
      })
    }
  }
}
