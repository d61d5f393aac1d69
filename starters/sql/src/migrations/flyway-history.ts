import { crc32 } from 'node:zlib'
import { sql } from 'kysely'
import { StartupError } from 'vernal'
import type { Script } from '../scripts/script.js'
import type { ScriptSession } from '../scripts/script-session.js'
import { compareVersions, normalizeVersion, VERSION } from './version.js'

/** Flyway's name for its table, and the one that it had until version 5. */
const USUAL_TABLES = ['flyway_schema_history', 'schema_version']

export interface FlywayRow {
  readonly installed_rank: number
  readonly version: string | null
  readonly description: string
  readonly type: string
  readonly script: string
  readonly checksum: number | null
  readonly success: unknown
}

/** What Flyway has done to a database. Its table is only ever read. */
export class FlywayHistory {
  readonly table: string
  readonly baseline: string | undefined
  /** The last row for each version that has not been undone or deleted. */
  readonly versioned = new Map<string, FlywayRow>()
  readonly repeatable = new Map<string, FlywayRow>()

  private constructor(table: string, rows: readonly FlywayRow[]) {
    this.table = table
    for (const row of rows) {
      if (row.type === 'SCHEMA') continue
      const version = row.version === null ? undefined : String(row.version)
      if (version !== undefined && !VERSION.test(version))
        throw unusable(`${table} has a version that is no number.`, 'Correct that row.')
      const [latest, key] = version ? [this.versioned, normalizeVersion(version)] : [this.repeatable, row.description]
      const isRemoved = hasSucceeded(row) && /^(DELETE|UNDO_)/.test(row.type)
      if (isRemoved) latest.delete(key)
      else if (row.type.endsWith('BASELINE') && hasSucceeded(row)) this.baseline = key
      else latest.set(key, row)
    }
  }

  /** `configured` is our own table's name, which may have come from `spring.flyway.table`. */
  static async find(
    session: ScriptSession,
    tables: readonly string[],
    configured: string,
  ): Promise<FlywayHistory | undefined> {
    for (const name of [configured, ...USUAL_TABLES]) {
      const table = tables.find((each) => each.toLowerCase() === name)
      if (!table || !(await session.columnsOf(table)).includes('installed_rank')) continue
      const { rows } =
        await sql<FlywayRow>`select * from ${sql.id(session.schema, table)} order by installed_rank`.execute(session.db)
      return new FlywayHistory(table, rows)
    }
    return undefined
  }

  get latest(): string | undefined {
    return [this.baseline ?? [], ...this.versioned.keys()].flat().sort(compareVersions).at(-1)
  }

  requireSuccess(row: FlywayRow): void {
    if (hasSucceeded(row)) return
    throw new StartupError({
      code: 'MIGRATION_FAILED',
      problem: `${this.table} shows that ${row.script} failed under Flyway. Part of it may be in the database.`,
      fix: `Undo by hand what it did, and run: delete from ${this.table} where installed_rank = ${Number(row.installed_rank)}\nIt is then applied at the next start.`,
    })
  }
}

/** Flyway's checksum is the CRC-32 of the lines without their ends, as a signed number. */
export function hasChecksum({ checksum }: FlywayRow, script: Script): boolean {
  return checksum !== null && Number(checksum) === (crc32(script.text.replaceAll('\n', '')) | 0)
}

function hasSucceeded({ success }: FlywayRow): boolean {
  return /^(1|t|true)$/i.test(String(success instanceof Uint8Array ? success[0] : success))
}

export function unusable(problem: string, fix: string): StartupError {
  return new StartupError({ code: 'MIGRATION_HISTORY_UNUSABLE', problem, fix })
}
