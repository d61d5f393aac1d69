import type { DatabaseVendor } from '../datasource/data-source.js'
import { matchAt, tokenAt, UnclosedError } from './sql-tokens.js'
import { StatementShape } from './statement-shape.js'

export interface Statement {
  readonly sql: string
  /** Where it starts in its script. */
  readonly offset: number
  /** Its first words, in capitals and without comments. */
  readonly head: string
}

const DELIMITER_COMMAND = /delimiter[ \t]+\S+/iy

/** Cuts a script into statements as its database would read them. @throws UnclosedError */
export function splitStatements(text: string, vendor: DatabaseVendor, separator: string = ';'): Statement[] {
  const statements: Statement[] = []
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
    } else if (text.startsWith(delimiter, at) && (delimiter !== ';' || !open || open.shape.canEnd)) {
      finish()
      at += delimiter.length
    } else {
      const token = tokenAt(text, at, vendor)
      // A dollar sign may be part of a name, but END$$ is a word and then a delimiter.
      const delimiterAt = token.kind === 'word' ? text.slice(at, token.end).indexOf(delimiter) : -1
      const end = delimiterAt > 0 ? at + delimiterAt : token.end
      if (token.kind !== 'blank') {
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
  return statements
}
