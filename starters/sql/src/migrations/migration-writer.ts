import { mkdirSync, writeFileSync } from 'node:fs'
import { join, relative } from 'node:path'
import { Component, GracefulShutdown, Lazy, LoggerFactory, Optional, ResourceLoader, StartupError } from 'vernal'
import { DataSource } from '../datasource/data-source.js'
import { type SchemaChange, SchemaGenerator } from '../schema-generator.js'
import { plainLocation } from '../scripts/locations.js'
import type { ScriptSession } from '../scripts/script-session.js'
import { ScriptSessions } from '../scripts/script-sessions.js'
import { History } from './history.js'
import { MigrationProperties } from './migration-properties.js'
import { type MigrationFiles, Migrator } from './migrator.js'
import { plan } from './plan.js'

const VENDOR_NAMES = { postgresql: 'PostgreSQL', mysql: 'MySQL', sqlite: 'SQLite' }

/** Does the work of `vernal migration`, which finds it by its name. */
@Component('vernal.sql.migrationWriter')
@Lazy()
export class MigrationWriter {
  constructor(
    private readonly dataSource: DataSource,
    private readonly migrator: Migrator,
    private readonly properties: MigrationProperties,
    private readonly resources: ResourceLoader,
    private readonly shutdown: GracefulShutdown,
    private readonly loggers: LoggerFactory,
    @Optional() private readonly generator?: SchemaGenerator,
  ) {}

  /** Says what it has done. */
  async write(name: string): Promise<string> {
    const { vendor } = this.dataSource
    if (!this.generator) throw refusal('The application has no entities.', 'Do not exclude OrmAutoConfiguration.')
    if (!this.properties.enabled)
      throw refusal('Migrations are switched off.', 'Set vernal.sql.migration.enabled=true.')
    // A location that must exist does not before the first migration.
    const folder = this.#folder()
    mkdirSync(folder, { recursive: true })
    const files = this.migrator.find(vendor)
    const changes = await this.#changes(this.generator, files)
    if (changes.length === 0) return 'The database has all that the entities need, so no migration was written.'

    const last = files?.versioned.at(-1)?.version.split('.')[0] ?? '0'
    const path = join(folder, `V${BigInt(last) + 1n}__${name}.sql`)
    writeFileSync(path, `${changes.map(textOf).join('\n\n')}\n`, { flag: 'wx' })
    const listed = (title: string, key: 'caution' | 'remark'): string[] => {
      const lines = changes.flatMap((change) => (change[key] ? `- ${change[key]}` : []))
      return lines.length > 0 ? [title, ...lines] : []
    }
    return [
      `Wrote ${relative(this.resources.root, path)} for ${VENDOR_NAMES[vendor]}. The next start applies it.`,
      ...listed('Before that, mind this:', 'remark'),
      ...listed('These changes are only comments in it, for you to decide:', 'caution'),
    ].join('\n')
  }

  async #changes(generator: SchemaGenerator, files: MigrationFiles | undefined): Promise<SchemaChange[]> {
    const { dataSource, properties, shutdown, loggers } = this
    const sessions = new ScriptSessions(dataSource, properties.lockTimeout, shutdown, loggers.getLogger('vernal.sql'))
    if (files && dataSource.isInMemory) await this.migrator.run(files, sessions, async () => undefined)
    return sessions.run(async (session) => {
      if (files) await this.#requireApplied(files, session)
      return generator.changesTo(session.db)
    }, files?.schemas)
  }

  /** What a waiting migration will do would be written a second time. */
  async #requireApplied({ versioned }: MigrationFiles, session: ScriptSession): Promise<void> {
    const { table, outOfOrder } = this.properties
    const rows = (await session.tables()).includes(table) ? await new History(session, table).read() : []
    const waiting = plan(versioned, rows, table, outOfOrder).pending.map(({ fileName }) => fileName)
    if (waiting.length > 0)
      throw refusal(`The database has not had ${waiting.join(', ')}.`, 'Start the application once, which applies it.')
  }

  /** The SQL is for one kind of database, so a folder for that kind comes first. */
  #folder(): string {
    const { locations } = this.properties
    const location = locations.find((each) => each.includes('{vendor}')) ?? locations[0]
    const plain = location && plainLocation(location)
    const [folder] = plain ? this.resources.candidates(plain.replaceAll('{vendor}', this.dataSource.vendor)) : []
    if (folder) return folder
    throw refusal('There is no folder for migrations.', 'Name one in vernal.sql.migration.locations.')
  }
}

function textOf({ sql, caution, remark }: SchemaChange): string {
  const comment = (text: string): string => text.replace(/^/gm, '-- ')
  return caution ? comment(`${caution}\n${sql};`) : `${remark ? `${comment(remark)}\n` : ''}${sql};`
}

function refusal(problem: string, fix: string): StartupError {
  return new StartupError({ code: 'MIGRATION_NOT_WRITTEN', problem, fix })
}
