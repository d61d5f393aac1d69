import type { Environment } from 'vernal'
import type { ScriptSessions } from './script-sessions.js'

const URL_KEY = 'vernal.datasource.url'

/** Lines to add to a failed script's report, if nobody has chosen the database. Spring Boot's would be H2. */
export function defaultDatabaseAdvice({ vendor, isInMemory }: ScriptSessions, environment: Environment): string {
  if (vendor !== 'sqlite' || !isInMemory || environment.get(URL_KEY)?.trim()) return ''
  return (
    '\nWithout a URL, the embedded database is SQLite, and not H2. Write the SQL for SQLite, which has no sequences, ' +
    `and where an id that numbers itself is "integer primary key". Or set ${URL_KEY} to a PostgreSQL or MySQL database.`
  )
}
