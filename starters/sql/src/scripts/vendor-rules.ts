import { createHash } from 'node:crypto'
import { existsSync } from 'node:fs'
import { type Kysely, type RawBuilder, sql } from 'kysely'
import type { DatabaseVendor } from '../datasource/data-source.js'

/** A lock that goes away with its connection or process, so that a killed instance blocks nobody. */
export interface Lock {
  /** Does not wait: a statement that waited would itself hold up `CREATE INDEX CONCURRENTLY`. */
  tryTake(): Promise<boolean>
  /** Frees what closing the connection does not. */
  release?(): void
}

/** What running scripts has to know about one kind of database. */
export interface VendorRules {
  /** Matches the first words of a statement that a transaction refuses, ignores or is ended by. */
  readonly nonTransactional: RegExp
  readonly currentSchema: RawBuilder<{ name: string | null }>
  /** The tables and views of the current schema, without those that the system or an extension has made. */
  readonly tables: RawBuilder<{ name: string }>
  /** Undoes what scripts commonly change about their connection. */
  reset(schema: string): RawBuilder<unknown>
  lock(db: Kysely<unknown>, schema: string): Promise<Lock>
}

/** Instances of different releases must take the same lock, so this never changes. */
function lockDigest(schema: string): Buffer {
  return createHash('sha256').update(`vernal.sql:${schema}`).digest()
}

function lockBy(query: RawBuilder<{ taken: unknown }>, db: Kysely<unknown>): Lock {
  return { tryTake: async () => Number((await query.execute(db)).rows[0]?.taken) === 1 }
}

export const VENDOR_RULES: Readonly<Record<DatabaseVendor, VendorRules>> = {
  postgresql: {
    nonTransactional:
      /^(BEGIN|START|COMMIT|END|ABORT|ROLLBACK(?!.* TO )|VACUUM|ALTER SYSTEM|(CREATE|DROP) (DATABASE|TABLESPACE|SUBSCRIPTION)|REINDEX (SCHEMA|DATABASE|SYSTEM)|(CREATE|DROP|REINDEX|ALTER) .*\bCONCURRENTLY)\b/,
    currentSchema: sql`select current_schema() as name`,
    tables: sql`
      select c.relname as name from pg_class c join pg_namespace n on n.oid = c.relnamespace
      where n.nspname = current_schema() and c.relkind in ('r', 'p', 'v', 'm')
        and not exists (select 1 from pg_depend d where d.objid = c.oid and d.deptype = 'e')`,
    reset: () => sql`reset role; reset all`,
    lock: async (db, schema) =>
      lockBy(sql`select pg_try_advisory_lock(${lockDigest(schema).readBigInt64BE()}) as taken`, db),
  },
  mysql: {
    nonTransactional: /^(?!(INSERT|UPDATE|DELETE|REPLACE|SELECT|WITH)\b)/,
    currentSchema: sql`select database() as name`,
    tables: sql`select table_name as name from information_schema.tables where table_schema = database()`,
    reset: (schema) => sql`use ${sql.id(schema)}`,
    lock: async (db, schema) => lockBy(sql`select get_lock(${lockDigest(schema).toString('hex')}, 0) as taken`, db),
  },
  sqlite: {
    nonTransactional:
      /^(BEGIN|COMMIT|END|ROLLBACK(?!.* TO )|VACUUM|ATTACH|DETACH|PRAGMA( \w+)? (FOREIGN_KEYS|JOURNAL_MODE))\b/,
    currentSchema: sql`select 'main' as name`,
    tables: sql`select name from sqlite_master where type in ('table', 'view') and name not glob 'sqlite_*'`,
    reset: () => sql`pragma foreign_keys = on`,
    async lock(db): Promise<Lock> {
      const { rows } = await sql<{ file: string }>`select file from pragma_database_list where name = 'main'`.execute(
        db,
      )
      const file = rows[0]?.file
      if (!file || !existsSync(file)) return { tryTake: async () => true }
      return (await import('./sqlite-file-lock.js')).sqliteFileLock(`${file}-lock`)
    },
  },
}
