import type { DatabaseVendor } from '../vendor.js'
import { LineEnds } from './line-ends.js'
import { isCopyFromScript, readCopyData, skipPsqlCommand } from './psql.js'
import { matchAt, tokenAt, UnclosedError } from './sql-tokens.js'
import type { Statement } from './statement.js'
import { StatementShape } from './statement-shape.js'

const DELIMITER_COMMAND = /delimiter[ \t]+\S+/iy

/** Cuts a script into statements as its database would read them. @throws ScriptSyntaxError */
export function splitStatements(text: string, vendor: DatabaseVendor, separator: string = ';'): Statement[] {
  const statements: Statement[] = []
  const lineEnds = new LineEnds()
  let delimiter = separator
  let open: { readonly offset: number; readonly shape: StatementShape; end: number } | undefined

  function finish(): void {
    if (open) statements.push({ sql: text.slice(open.offset, open.end), offset: open.offset, head: open.shape.head })
    open = undefined
  }

  for (let at = 0; at < text.length; ) {
    const command = !open && vendor === 'mysql' && matchAt(DELIMITER_COMMAND, text, at)
    if (command) {
      delimiter = command.replace(/^\S+\s+/, '')
      at += command.length
    } else if (!open && vendor === 'postgresql' && text[at] === '\\') at = skipPsqlCommand(text, at)
    else if (text.startsWith(delimiter, at) && (delimiter !== ';' || !open || open.shape.canEnd)) {
      const isCopy = vendor === 'postgresql' && open !== undefined && isCopyFromScript(text.slice(open.offset, at))
      finish()
      at += delimiter.length
      if (isCopy) at = readCopyData(statements.pop() as Statement, text, at, statements)
    } else {
      const token = tokenAt(text, at, vendor)
      // A dollar sign may be part of a name, but END$$ is a word and then a delimiter.
      const delimiterAt = token.kind === 'word' ? text.slice(at, token.end).indexOf(delimiter) : -1
      const end = delimiterAt > 0 ? at + delimiterAt : token.end
      if (token.kind === 'blank') lineEnds.see(text.slice(at, end))
      else {
        open ??= { offset: at, shape: new StatementShape(vendor), end }
        open.end = end
        if (token.kind === 'word') open.shape.addWord(text.slice(at, end))
        else open.shape.addOther(text.charAt(at))
      }
      at = end
    }
  }
  if (delimiter === ';' && open?.shape.isInBlock) throw new UnclosedError('The BEGIN of this statement', open.offset)
  finish()
  return text.includes('\r') ? statements.map((each) => ({ ...each, sql: lineEnds.unify(each.sql) })) : statements
}
