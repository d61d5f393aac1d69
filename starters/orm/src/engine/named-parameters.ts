import type { DatabaseVendor } from '@vernal/starter-sql'

const COMMENTS = String.raw`--[^\n]*|/\*[\s\S]*?\*/`
const QUOTED: Readonly<Record<DatabaseVendor, string>> = {
  postgresql: String.raw`\b[eE]'(?:[^'\\]|\\[\s\S])*'|'[^']*'|"[^"]*"|\$(?<tag>\w*)\$[\s\S]*?\$\k<tag>\$|::`,
  mysql: String.raw`'(?:[^'\\]|\\[\s\S])*'|"(?:[^"\\]|\\[\s\S])*"|\x60[^\x60]*\x60|#[^\n]*`,
  sqlite: String.raw`'[^']*'|"[^"]*"|\x60[^\x60]*\x60`,
}

/** Finds `pattern` in SQL, but not between quotes or in a comment. A match that has `groups.found` is one. */
export function outsideQuotes(pattern: string, vendor: DatabaseVendor): RegExp {
  return new RegExp(`${COMMENTS}|${QUOTED[vendor]}|(?<found>${pattern})`, 'gi')
}

const NAMED = outsideQuotes(String.raw`:(?<spread>\.\.\.)?(?<name>[\w.]+)`, 'sqlite')

/** For SQLite, where TypeORM would make text of dates and write numbers into the statement. */
export function toPositional(sql: string, named: Readonly<Record<string, unknown>> | undefined): [string, unknown[]] {
  const values: unknown[] = []
  const text = sql.replace(NAMED, (match: string, _found: unknown, spread?: string, name?: string) => {
    if (name === undefined || !named || !Object.hasOwn(named, name)) return match
    const items = spread ? (named[name] as unknown[]) : [named[name]]
    values.push(...items)
    return items.map(() => '?').join(', ')
  })
  return [text, values]
}
