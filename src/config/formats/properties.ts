import { type Entry, entryNamed, type Source } from '../entry.js'
import { MAX_NESTING } from '../key.js'
import { type ConfigFile, syntaxError, warnOfRepeatedKeys } from './format.js'

const ESCAPES: Readonly<Record<string, string>> = { t: '\t', n: '\n', r: '\r', f: '\f' }
const LEADING_BLANKS = /^[ \t\f]+/

/** Java's .properties syntax, with `#---` between documents. */
export function parseProperties(file: ConfigFile): Source[] {
  const lines = file.text.split('\n')
  const documents: Entry[][] = [[]]
  for (let index = 0; index < lines.length; index++) {
    const line = index + 1
    const written = lines[index] ?? ''
    if (/^[#!]---\s*$/.test(written) && !isComment(lines[index - 1], written) && !isComment(lines[line], written)) {
      documents.push([])
    }
    let part = written.replace(LEADING_BLANKS, '')
    if (part === '' || part[0] === '#' || part[0] === '!') continue

    let logical = ''
    while (endsInEscape(part)) {
      logical += part.slice(0, -1)
      part = (lines[++index] ?? '').replace(LEADING_BLANKS, '')
    }
    documents.at(-1)?.push(readEntry(file, logical + part, line))
  }
  for (const entries of documents) warnOfRepeatedKeys(file, entries)
  return documents
}

/** A `#---` next to other comment lines is a decoration, not a separator. */
function isComment(line: string | undefined, separator: string): boolean {
  return line?.[0] === separator[0]
}

function endsInEscape(line: string): boolean {
  let backslashes = 0
  while (line[line.length - 1 - backslashes] === '\\') backslashes++
  return backslashes % 2 === 1
}

function readEntry(file: ConfigFile, logical: string, line: number): Entry {
  let keyEnd = 0
  while (keyEnd < logical.length && !'=: \t\f'.includes(logical.charAt(keyEnd)))
    keyEnd += logical[keyEnd] === '\\' ? 2 : 1
  const value = logical.slice(keyEnd).replace(/^[ \t\f]*[=:]?[ \t\f]*/, '')

  const decode = (text: string): string =>
    text.replace(/\\(u[0-9a-fA-F]{4}|\$\{|.)/gs, (_escape, code: string) => {
      if (code === 'u') {
        throw syntaxError(file, line, '\\u must be followed by four hexadecimal digits.', 'Write \\\\ for a backslash.')
      }
      // Java would drop this backslash, and so turn an escaped placeholder into a live one.
      if (code === '${') return '\\${'
      return code.length === 5 ? String.fromCharCode(Number.parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? code)
    })
  const entry = entryNamed(decode(logical.slice(0, keyEnd)), {
    text: decode(value),
    origin: `${file.label}:${line}`,
    kind: 'file',
  })
  if (entry.path.length > MAX_NESTING) {
    throw syntaxError(file, line, `This key is nested more than ${MAX_NESTING} levels deep.`, 'Use a shorter key.')
  }
  return entry
}
