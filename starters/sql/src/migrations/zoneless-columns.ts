import { type Kysely, sql } from 'kysely'
import type { DatabaseVendor } from '../vendor.js'

/** A table with rows, and those of its columns whose dates would read otherwise in UTC. */
export interface AffectedTable {
  readonly schema: string
  readonly table: string
  readonly columns: readonly ZonelessColumn[]
}

interface ZonelessColumn {
  readonly name: string
  readonly type: string
  readonly isAffected: boolean
  readonly hasDefault: boolean
  readonly isUnique: boolean
}

interface Row {
  readonly place: string
  readonly owner: string
  readonly name: string
  readonly type: string
  readonly filled: boolean | number
  readonly keyed: boolean | number
}

const POSTGRES_COLUMNS = sql<Row>`
  select n.nspname as place, c.relname as owner, a.attname as name, 'datetime' as type, a.atthasdef as filled,
    exists (select from pg_index i where i.indrelid = c.oid and i.indisunique and a.attnum = any (i.indkey)) as keyed
  from pg_attribute a join pg_class c on c.oid = a.attrelid join pg_namespace n on n.oid = c.relnamespace
  where a.atttypid = 'timestamp'::regtype and c.relkind in ('r', 'p') and not c.relispartition and a.attgenerated = ''
    and n.nspname !~ '^(pg_|information_schema$)' and has_schema_privilege(n.oid, 'usage') and has_table_privilege(c.oid, 'select')
  order by 1, 2, a.attnum`
const MYSQL_COLUMNS = sql<Row>`
  select table_schema as place, table_name as owner, column_name as name, data_type as type,
    coalesce(column_default like '%current_timestamp%', 0) as filled,
    (table_name, column_name) in (select table_name, column_name from information_schema.statistics
      where table_schema = database() and non_unique = 0) as keyed
  from information_schema.columns
  where table_schema = database() and data_type in ('datetime', 'timestamp') and privileges like '%select%'
    and coalesce(generation_expression, '') = ''
    and table_name in (select table_name from information_schema.tables where table_schema = database() and table_type <> 'VIEW')
  order by table_name, ordinal_position`

/** `wasUtc` says whether dates were written in UTC all along. Otherwise they were in the process's zone. */
export async function findAffected(
  db: Kysely<unknown>,
  vendor: DatabaseVendor,
  wasUtc: boolean,
): Promise<AffectedTable[]> {
  // MySQL keeps a TIMESTAMP as an instant, which it has taken from the text in the server's own zone.
  const isAffected = { datetime: !wasUtc, timestamp: vendor === 'mysql' && !(await serverAgrees(db, wasUtc)) }
  if (!isAffected.datetime && !isAffected.timestamp) return []
  const { rows } = await (vendor === 'mysql' ? MYSQL_COLUMNS : POSTGRES_COLUMNS).execute(db)
  const affected: AffectedTable[] = []
  for (const [at, { place: schema, owner: table }] of rows.entries()) {
    const isOwn = (row: Row | undefined): boolean => row?.place === schema && row.owner === table
    if (isOwn(rows[at - 1]) || /^(flyway_schema_history|schema_version|databasechangelog)/i.test(table)) continue
    const columns = rows.filter(isOwn).map(({ name, type, filled, keyed }) => ({
      name,
      type,
      isAffected: isAffected[type as 'datetime'],
      hasDefault: Boolean(filled),
      isUnique: Boolean(keyed),
    }))
    if (!columns.some((column) => column.isAffected)) continue
    const any = await sql`select 1 from ${sql.id(schema, table)} limit 1`.execute(db)
    if (any.rows.length > 0) affected.push({ schema, table, columns })
  }
  return affected
}

async function serverAgrees(db: Kysely<unknown>, wasUtc: boolean): Promise<boolean> {
  for (const month of [0, 6]) {
    const noon = new Date(Date.UTC(new Date().getFullYear(), month, 1, 12))
    const text = noon.toISOString().slice(0, 19).replace('T', ' ')
    const offset = sql<{
      minutes: number
    }>`select timestampdiff(minute, convert_tz(${text}, '+00:00', @@global.time_zone), ${text}) as minutes`
    if (Number((await offset.execute(db)).rows[0]?.minutes) !== (wasUtc ? 0 : noon.getTimezoneOffset())) return false
  }
  return true
}

/** The migration that turns what was written in `zone` into UTC. */
export function conversionOf(
  tables: readonly AffectedTable[],
  vendor: DatabaseVendor,
  zone: string | undefined,
): string[] {
  const mark = vendor === 'mysql' ? '`' : '"'
  const quote = (name: string): string => mark + name.replaceAll(mark, mark + mark) + mark
  const from = `'${zone ?? '+00:00'}'`
  const inUtc = (column: string): string => `${column} at time zone ${from} at time zone 'UTC'`
  const updates = tables.map(({ schema, table, columns }) => {
    const name = `${vendor === 'mysql' ? '' : `${quote(schema)}.`}${quote(table)}`
    // An update checks a key row by row, and a shifted date may meet one that has yet to move.
    const key = columns.find(({ isUnique, isAffected }) => isUnique && isAffected)
    if (key && vendor !== 'mysql') {
      const changes = columns.map((each) => `alter ${quote(each.name)} type timestamp using ${inUtc(quote(each.name))}`)
      return `alter table ${name} ${changes.join(', ')};`
    }
    const order = key ? ` order by ${quote(key.name)}${new Date().getTimezoneOffset() > 0 ? ' desc' : ''}` : ''
    const assignments = columns.map(({ name, type, isAffected }) => {
      const column = quote(name)
      if (vendor !== 'mysql') return `${column} = ${inUtc(column)}`
      // A column that is not named would take the present time, if it has `on update`.
      const converted = `convert_tz(${column}, ${from}, ${type === 'timestamp' ? '@@global.time_zone' : "'+00:00'"})`
      return `${column} = ${isAffected ? `coalesce(${converted}, ${column})` : column}`
    })
    return `update ${name} set ${assignments.join(', ')}${order};`
  })
  // The first fails on a server without the tables of zones, where convert_tz would give NULL.
  return vendor === 'mysql' ? [`set time_zone = ${from};`, 'set time_zone = @@global.time_zone;', ...updates] : updates
}
