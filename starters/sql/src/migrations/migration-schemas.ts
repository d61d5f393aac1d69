import { sql } from 'kysely'
import { type Logger, StartupError } from 'vernal'
import { messageOf } from '../errors/driver-errors.js'
import type { ScriptSession } from '../scripts/script-session.js'
import { History } from './history.js'
import type { Migration } from './migration.js'

const KEY = 'vernal.sql.migration.schemas'

/** The schemas that migrations run in, created if need be. None stands for the connection's own. */
export async function prepareSchemas(
  session: ScriptSession,
  { schemas, versioned }: { readonly schemas: readonly string[]; readonly versioned: readonly Migration[] },
  table: string,
  logger: Logger,
): Promise<readonly string[]> {
  const { db, vendor } = session
  if (vendor === 'sqlite') {
    if (schemas.some((name) => name !== 'main')) logger.warn(`SQLite has no schemas, so ${KEY} does not apply to it.`)
    return []
  }
  // Starting afresh in another schema would apply every migration a second time.
  if (
    schemas[0] !== session.schema &&
    (await session.tables()).includes(table) &&
    !(await session.tables(schemas[0])).includes(table)
  ) {
    const rows = await new History(session, table).read().catch(() => [])
    if (rows.some(({ checksum }) => versioned.some((file) => file.checksum === checksum))) {
      logger.warn(
        `These migrations have their history in ${session.schema}, so they go on there and not in ${schemas[0]}. Take ${KEY} out, or name that schema in the URL too.`,
      )
      return []
    }
  }
  // Creating one takes a right that using one does not, even with "if not exists".
  const all =
    vendor === 'mysql'
      ? sql`select schema_name as name from information_schema.schemata`
      : sql`select nspname as name from pg_namespace`
  const existing = (await all.execute(db)).rows.map((row) => Object(row).name)
  for (const name of schemas.filter((each) => !existing.includes(each))) {
    await sql`create schema ${sql.id(name)}`.execute(db).catch((cause) => {
      const problem = `The schema ${name} does not exist, and cannot be created: ${messageOf(cause)}`
      throw new StartupError({ code: 'DATABASE_NOT_FOUND', problem, fix: `Create it, or correct ${KEY}.` }, { cause })
    })
    logger.info(`Created the schema ${name}`)
  }
  return schemas
}
