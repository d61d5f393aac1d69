import type { DatabaseVendor } from '@vernal/starter-sql'
import { type Kysely, type RawBuilder, sql } from 'kysely'
import type { EntityMetadata } from 'typeorm'

export interface ExistingColumn {
  readonly name: string
  /** As the database writes it, such as `character varying(20)`. */
  readonly type: string
  readonly isNullable: boolean
  /** Whether a row can be added without a value for it. */
  readonly isFilled: boolean
}

/** An index, or a foreign key. */
export interface ExistingKey {
  readonly kind: 'index' | 'unique' | 'foreign'
  readonly columns: readonly string[]
}

export interface ExistingTable {
  readonly columns: readonly ExistingColumn[]
  readonly keys: readonly ExistingKey[]
  /** On SQLite, the statement that made it. */
  readonly definition: string
}

type Query = (table: string, schema: string | null) => RawBuilder<unknown>

const inPostgres: Query = (table, schema) =>
  sql`to_regclass(concat_ws('.', quote_ident(${schema}), quote_ident(${table})))`
const inMysql: Query = (table, schema) => sql`table_schema = coalesce(${schema}, database()) and table_name = ${table}`

/** TypeORM's own reading of a schema expects that TypeORM has written it. */
const QUERIES: Readonly<Record<DatabaseVendor, { columns: Query; keys: Query }>> = {
  postgresql: {
    columns: (...name) => sql`
      select attname as name, format_type(atttypid, atttypmod) as type, not attnotnull as nullable,
        atthasdef or attidentity <> '' as filled
      from pg_attribute where attrelid = ${inPostgres(...name)} and attnum > 0 and not attisdropped order by attnum`,
    keys: (...name) => sql`
      select id, kind, attname as name from (
        select indexrelid as id, case when indisunique then 'unique' else 'index' end as kind, indkey::int2[] as numbers
        from pg_index where indrelid = ${inPostgres(...name)}
        union all select oid, 'foreign', conkey from pg_constraint where contype = 'f' and conrelid = ${inPostgres(...name)}
      ) k, unnest(numbers) with ordinality n (number, position), pg_attribute
      where attrelid = ${inPostgres(...name)} and attnum = number order by position`,
  },
  mysql: {
    columns: (...name) => sql`
      select column_name as name, column_type as type, is_nullable = 'YES' as nullable,
        column_default is not null or extra <> '' as filled
      from information_schema.columns where ${inMysql(...name)} order by ordinal_position`,
    keys: (...name) => sql`
      select index_name as id, if(non_unique, 'index', 'unique') as kind, column_name as name, seq_in_index as position
      from information_schema.statistics where ${inMysql(...name)}
      union all select constraint_name, 'foreign', column_name, ordinal_position from information_schema.key_column_usage
      where ${inMysql(...name)} and referenced_table_name is not null order by position`,
  },
  sqlite: {
    columns: (table) => sql`
      select name, type, not "notnull" and not pk as nullable, dflt_value is not null or hidden or (pk and type like 'integer') as filled,
        (select sql from sqlite_master where type = 'table' and name like ${table}) as definition
      from pragma_table_xinfo(${table})`,
    keys: (table) => sql`
      select l.name as id, iif(l."unique", 'unique', 'index') as kind, c.name, c.seqno as position
      from pragma_index_list(${table}) l, pragma_index_info(l.name) c
      union all select id, 'foreign', "from", seq from pragma_foreign_key_list(${table}) order by position`,
  },
}

/** An entity's table as the database has it, if it does. */
export async function existingTable(
  db: Kysely<unknown>,
  vendor: DatabaseVendor,
  entity: EntityMetadata,
): Promise<ExistingTable | undefined> {
  const schema = (vendor === 'mysql' ? entity.database : entity.schema) ?? null
  const rowsOf = async (query: Query): Promise<Record<string, unknown>[]> =>
    (await query(entity.tableName, schema).execute(db)).rows as Record<string, unknown>[]
  const columns = await rowsOf(QUERIES[vendor].columns)
  if (columns.length === 0) return undefined
  const keys = new Map<string, ExistingKey>()
  for (const { id, kind, name } of await rowsOf(QUERIES[vendor].keys)) {
    const earlier = keys.get(`${kind} ${id}`)?.columns ?? []
    keys.set(`${kind} ${id}`, { kind: kind as ExistingKey['kind'], columns: [...earlier, String(name)] })
  }
  return {
    columns: columns.map(({ name, type, nullable, filled }) => ({
      name: String(name),
      type: String(type).toLowerCase(),
      isNullable: Number(nullable) === 1,
      isFilled: Number(filled) === 1,
    })),
    keys: [...keys.values()],
    definition: String(columns[0]?.definition ?? ''),
  }
}
