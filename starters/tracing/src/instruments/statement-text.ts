import type { DatabaseVendor } from '@vernal/starter-sql'

const LONGEST = 4096

// Each may be cut off by the limit, and so also ends with the text.
const plain = (quote: string): string => `${quote}(?:[^${quote}]|${quote}${quote})*(?:${quote}|$)`
const escaped = (quote: string): string => String.raw`${quote}(?:[^${quote}\\]|\\[^]?|${quote}${quote})*(?:${quote}|$)`
const WORD = String.raw`[a-z_\u0080-\uffff][\w$\u0080-\uffff]*`
const NUMBER = String.raw`\.?\d(?:e[+-]|[\w.])*`
const COMMENT = String.raw`/\*[^]*?(?:\*/|$)`

const tokens = (hidden: string[], kept: string[]): RegExp =>
  new RegExp(`(${[...hidden, COMMENT, NUMBER].join('|')})|${[...kept, WORD].join('|')}`, 'gi')

const TOKENS: Readonly<Record<DatabaseVendor, RegExp>> = {
  postgresql: tokens(
    [`e${escaped("'")}`, plain("'"), String.raw`(\$(?:[a-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$)[^]*?(?:\2|$)`, '--.*'],
    [plain('"'), String.raw`\$\d+`],
  ),
  mysql: tokens([escaped("'"), escaped('"'), String.raw`(?:#|--\s).*`], [plain('`')]),
  sqlite: tokens([plain("'"), '--.*'], [plain('"'), plain('`')]),
}

/** A statement with `?` for each literal and comment, since raw SQL, and TypeORM's own, may have values written in. */
export function withoutLiterals(sql: string, vendor: DatabaseVendor): string {
  return sql.slice(0, LONGEST).replace(TOKENS[vendor], (token, hidden) => (hidden === undefined ? token : '?'))
}
