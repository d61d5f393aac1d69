import { matchAt, ScriptSyntaxError, UnclosedError } from './sql-tokens.js'
import type { Statement } from './statement.js'

const COPY = /^copy\s+(.+?)\s+from\s+stdin\b(.*)$/is
const ROWS_AT_ONCE = 500

/** Passes over the commands that only guard or steer psql itself, as pg_dump writes them. Returns where it ends. */
export function skipPsqlCommand(text: string, at: number): number {
  const harmless = matchAt(/\\(restrict|unrestrict|set\s+ON_ERROR_STOP)\b[^\r\n]*/y, text, at)
  if (harmless) return at + harmless.length
  const problem = `${matchAt(/\\\w{0,20}/y, text, at)} is a command of psql's, and not SQL.`
  throw new ScriptSyntaxError(problem, at, 'Remove the line. pg_dump writes \\connect only with --create.')
}

export function isCopyFromScript(sql: string): boolean {
  return COPY.test(sql)
}

/** Turns `COPY … FROM stdin` and the rows after it into INSERTs, which every driver can send. Returns where they end. */
export function readCopyData(copy: Statement, text: string, start: number, statements: Statement[]): number {
  const [, target, options = ''] = COPY.exec(copy.sql) as string[]
  if (options.trim())
    throw new ScriptSyntaxError(
      'COPY … FROM stdin is read only without options.',
      copy.offset,
      'Write it as pg_dump does.',
    )
  const lines = /[^\r\n]*(?:\r*\n|\r)([^\r\n]*)/y
  const rows: { offset: number; values: string }[] = []
  for (lines.lastIndex = start; ; ) {
    const line = lines.exec(text)?.[1]
    if (line === undefined) throw new UnclosedError('The data of this COPY', copy.offset)
    if (line === '\\.') break
    rows.push({ offset: lines.lastIndex - line.length, values: `(${line.split('\t').map(literalOf).join(', ')})` })
  }
  for (let at = 0; at < rows.length; at += ROWS_AT_ONCE) {
    const batch = rows.slice(at, at + ROWS_AT_ONCE)
    const sql = `insert into ${target} overriding system value values ${batch.map(({ values }) => values).join(', ')}`
    statements.push({ sql, offset: batch[0]?.offset ?? start, head: 'INSERT' })
  }
  return lines.lastIndex
}

/** COPY's escapes are those of an E'' text, but for `\v`, `\u` and the quote. */
function literalOf(field: string): string {
  if (field === '\\N') return 'null'
  const text = field.replace(/\\(.?)|'/gs, (whole, escaped: string | undefined) => {
    if (escaped === undefined || escaped === "'") return "''"
    if (escaped === '') return '\\\\'
    return escaped === 'v' ? '\v' : /[uU]/.test(escaped) ? escaped : whole
  })
  return `E'${text}'`
}
