import { createHash } from 'node:crypto'
import { existsSync } from 'node:fs'
import { type Kysely, type RawBuilder, sql } from 'kysely'
import type { DatabaseVendor } from '../vendor.js'

/** A lock that goes away with its connection or process, so that a killed instance blocks nobody. */
export interface Lock {
  /** Does not wait: a statement that waited would itself hold up `CREATE INDEX CONCURRENTLY`. */
  tryTake(): Promise<boolean>
  release(): Promise<unknown>
}

/** What running scripts has to know about one kind of database. */
export interface VendorRules {
  /** Matches the first words of a statement that a transaction refuses, ignores or is ended by. */
  readonly nonTransactional: RegExp
  readonly currentSchema: RawBuilder<{ name: string | null }>
  /** The tables and views of a schema, without those that the system or an extension has made. */
  tables(schema: string): RawBuilder<{ name: string }>
  columns(schema: string, table: string): RawBuilder<{ name: string }>
  /** Makes the first schema the session's own. */
  enter?(schemas: readonly string[]): RawBuilder<unknown>
  lock(db: Kysely<unknown>, name: string): Promise<Lock>
}

/** Instances of different releases must take the same lock, so this never changes. */
function lockDigest(name: string): Buffer {
  return createHash('sha256').update(`vernal.sql:${name}`).digest()
}

function lockBy(take: RawBuilder<unknown>, release: RawBuilder<unknown>, db: Kysely<unknown>): Lock {
  return {
    tryTake: async () =>
      Number((await sql<{ taken: unknown }>`select ${take} as taken`.execute(db)).rows[0]?.taken) === 1,
    release: () => sql`select ${release}`.execute(db),
  }
}

const standardColumns: VendorRules['columns'] = (schema, table) =>
  sql`select column_name as name from information_schema.columns where table_schema = ${schema} and table_name = ${table}`

export const VENDOR_RULES: Readonly<Record<DatabaseVendor, VendorRules>> = {
  postgresql: {
    nonTransactional:
      /^(BEGIN|START|COMMIT|END|ABORT|ROLLBACK(?!.* TO )|VACUUM|ALTER SYSTEM|(CREATE|DROP) (DATABASE|TABLESPACE|SUBSCRIPTION)|REINDEX (SCHEMA|DATABASE|SYSTEM)|(CREATE|DROP|REINDEX|ALTER) .*\bCONCURRENTLY)\b/,
    currentSchema: sql`select current_schema() as name`,
    tables: (schema) => sql`
      select c.relname as name from pg_class c join pg_namespace n on n.oid = c.relnamespace
      where n.nspname = ${schema} and c.relkind in ('r', 'p', 'v', 'm')
        and not exists (select 1 from pg_depend d where d.objid = c.oid and d.deptype = 'e')`,
    columns: standardColumns,
    enter: (schemas) => sql`
      select set_config('search_path', concat_ws(', ', ${sql.join(schemas.map((name) => sql`quote_ident(${name})`))},
        nullif(current_setting('search_path'), '')), false)`,
    async lock(db, name): Promise<Lock> {
      const key = lockDigest(name).readBigInt64BE()
      return lockBy(sql`pg_try_advisory_lock(${key})`, sql`pg_advisory_unlock(${key})`, db)
    },
  },
  mysql: {
    nonTransactional: /^(?!(INSERT|UPDATE|DELETE|REPLACE|SELECT|WITH)\b)/,
    currentSchema: sql`select database() as name`,
    tables: (schema) => sql`select table_name as name from information_schema.tables where table_schema = ${schema}`,
    columns: standardColumns,
    enter: ([first = '']) => sql`use ${sql.id(first)}`,
    async lock(db, name): Promise<Lock> {
      const key = lockDigest(name).toString('hex')
      return lockBy(sql`get_lock(${key}, 0)`, sql`release_lock(${key})`, db)
    },
  },
  sqlite: {
    nonTransactional:
      /^(BEGIN|COMMIT|END|ROLLBACK(?!.* TO )|VACUUM|ATTACH|DETACH|PRAGMA( \w+)? (FOREIGN_KEYS|JOURNAL_MODE))\b/,
    currentSchema: sql`select 'main' as name`,
    tables: () => sql`select name from sqlite_master where type in ('table', 'view') and name not glob 'sqlite_*'`,
    columns: (_schema, table) => sql`select name from pragma_table_info(${table})`,
    async lock(db): Promise<Lock> {
      const { rows } = await sql<{ file: string }>`select file from pragma_database_list where name = 'main'`.execute(
        db,
      )
      const file = rows[0]?.file
      if (!file || !existsSync(file)) return { tryTake: async () => true, release: async () => undefined }
      return (await import('./sqlite-file-lock.js')).sqliteFileLock(`${file}-lock`)
    },
  },
}
