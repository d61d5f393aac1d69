import { join } from 'node:path'
import { describe } from 'node:test'
import { Kysely, sql, TransactionTemplate } from '@vernal/starter-sql'
import { boot } from '../../../test/support/boot.js'
import { EDITION_2, emptyFolder } from '../../../test/support/sandbox.js'
import { NEEDS_MARIADB, NEEDS_POSTGRES, startMariaDb, startPostgres } from '../../../test/support/services.js'

export { eventually } from '../../../test/support/eventually.js'

export const PACKAGES = ['@vernal/starter-sql', 'pg', 'mysql2']
export const NOTES = { 'resources/db/migration/V1__notes.sql': 'create table note (id integer primary key);' }

/** The server starts when a test first asks for it, and serves the rest of the file. */
function onServer(vendor, needs, start) {
  let starting
  const server = () => {
    starting ??= start()
    return starting
  }
  return { vendor, needs, server, newUrl: async () => (await server()).newDatabase() }
}

export const SQLITE = { vendor: 'sqlite', needs: {}, newUrl: async () => `sqlite:${join(emptyFolder(), 'test.db')}` }
export const POSTGRES = onServer('postgresql', NEEDS_POSTGRES, startPostgres)
export const MARIADB = onServer('mysql', NEEDS_MARIADB, startMariaDb)
export const SERVERS = [POSTGRES, MARIADB]

export function onEach(declareTests, databases = [SQLITE, ...SERVERS]) {
  for (const database of databases) describe(database.vendor, database.needs, () => declareTests(database))
}

export const flagsOf = (settings) => Object.entries(settings).map(([key, value]) => `--vernal.${key}=${value}`)

/** Starts an application. `settings` are keys below `vernal.`. */
export async function open(url, { files, settings, components, packages = PACKAGES, edition, ...options } = {}) {
  const args = flagsOf({ ...(url && { 'datasource.url': url }), ...settings })
  const app = await boot(components, {
    files: { ...(edition === 2 && EDITION_2), ...files },
    packages,
    args,
    ...options,
  })
  const db = app.get(Kysely)
  const query = async (text) => (await sql.raw(text).execute(db)).rows
  const column = async (text) => (await query(text)).map((row) => Object.values(row)[0])
  return {
    app,
    db,
    query,
    column,
    add: (id) => db.insertInto('note').values({ id }).execute(),
    notes: () => column('select id from note order by id'),
    transact: (work, given) => app.get(TransactionTemplate).execute(work, given),
  }
}

export function migrations(files) {
  return Object.fromEntries(Object.entries(files).map(([name, text]) => [`resources/db/migration/${name}`, text]))
}

/** Puts this process into a time zone for the rest of a test. */
export function inZone(t, zone) {
  const before = process.env.TZ ?? 'UTC'
  process.env.TZ = zone
  t.after(() => {
    process.env.TZ = before
  })
}

/** A promise that the test resolves. */
export function gate() {
  let open
  const opened = new Promise((resolve) => {
    open = resolve
  })
  return { opened, open }
}
