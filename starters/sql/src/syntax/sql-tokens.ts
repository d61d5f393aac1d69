import type { DatabaseVendor } from '../vendor.js'

/** A piece of SQL. Quoted text and single characters are `other`; white space and comments are `blank`. */
export interface Token {
  readonly kind: 'blank' | 'word' | 'other'
  readonly end: number
}

/** A script cannot be cut into statements, because of what stands at `offset`. */
export class ScriptSyntaxError extends SyntaxError {
  readonly offset: number
  readonly fix: string

  constructor(problem: string, offset: number, fix: string) {
    super(problem)
    this.offset = offset
    this.fix = fix
  }
}

export class UnclosedError extends ScriptSyntaxError {
  constructor(what: string, offset: number) {
    super(`${what} is never closed.`, offset, 'Close it.')
  }
}

const SPACE = /\s+/y
const REST_OF_LINE = /[^\r\n]*/y
const WORD = /[\w\u0080-\uffff][\w$\u0080-\uffff]*/y
const DOLLAR_TAG = /\$(?:[a-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$/iy
const MYSQL_LINE_COMMENT = /#|--(?!\S)/y
const MYSQL_CODE_COMMENT = /\/\*M?!/y

export function matchAt(pattern: RegExp, text: string, at: number): string | undefined {
  pattern.lastIndex = at
  return pattern.exec(text)?.[0]
}

/** Reads the token that starts at an offset, by the rules of one database. */
export function tokenAt(text: string, at: number, vendor: DatabaseVendor): Token {
  const space = matchAt(SPACE, text, at)
  if (space) return { kind: 'blank', end: at + space.length }
  if (vendor === 'mysql' ? matchAt(MYSQL_LINE_COMMENT, text, at) : text.startsWith('--', at)) {
    return { kind: 'blank', end: at + (matchAt(REST_OF_LINE, text, at) as string).length }
  }
  if (text.startsWith('/*', at)) {
    const isCode = vendor === 'mysql' && matchAt(MYSQL_CODE_COMMENT, text, at)
    return { kind: isCode ? 'other' : 'blank', end: endOfComment(text, at, vendor === 'postgresql') }
  }
  const quoteEnd = endOfAnyQuote(text, at, vendor)
  if (quoteEnd) return { kind: 'other', end: quoteEnd }
  const word = matchAt(WORD, text, at)
  return word ? { kind: 'word', end: at + word.length } : { kind: 'other', end: at + 1 }
}

function endOfAnyQuote(text: string, at: number, vendor: DatabaseVendor): number | undefined {
  const first = text[at]
  if (first === "'" || first === '"') return endOfQuote(text, at, vendor === 'mysql')
  if (vendor === 'postgresql') {
    if ((first === 'E' || first === 'e') && text[at + 1] === "'") return endOfQuote(text, at + 1, true)
    const tag = matchAt(DOLLAR_TAG, text, at)
    return tag === undefined ? undefined : after(tag, text, at, tag.length)
  }
  if (first === '`') return endOfQuote(text, at, false)
  return first === '[' && vendor === 'sqlite' ? after(']', text, at, 1) : undefined
}

function endOfQuote(text: string, start: number, hasBackslashes: boolean): number {
  const quote = text[start]
  for (let at = start + 1; at < text.length; at++) {
    if (text[at] === '\\' && hasBackslashes) at++
    else if (text[at] === quote && text[++at] !== quote) return at
  }
  throw new UnclosedError(`The quote ${quote}`, start)
}

function after(closer: string, text: string, start: number, openerLength: number): number {
  const at = text.indexOf(closer, start + openerLength)
  if (at < 0) throw new UnclosedError(`The quote ${text.slice(start, start + openerLength)}`, start)
  return at + closer.length
}

function endOfComment(text: string, start: number, nests: boolean): number {
  const marks = nests ? /\/\*|\*\//g : /\*\//g
  marks.lastIndex = start + 2
  for (let depth = 1; depth > 0; ) {
    const mark = marks.exec(text)
    if (!mark) throw new UnclosedError('The comment', start)
    depth += mark[0] === '/*' ? 1 : -1
  }
  return marks.lastIndex
}
