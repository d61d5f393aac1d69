import { type Entry, entryAt, type Source } from '../entry.js'
import { parseVariable } from '../key.js'
import { type ConfigFile, syntaxError, warnOfRepeatedKeys } from './format.js'
import { unquotedValue } from './unquoted-value.js'

const ASSIGNMENT = /^\s*(?:export\s+)?([\w.[\]-]+)\s*=(.*)$/s
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', '"': '"', '\\': '\\' }

/** `NAME=value` lines. Node's own reader gives no line numbers and skips what it cannot parse. */
export function parseDotenv(file: ConfigFile): Source[] {
  const lines = file.text.split('\n')
  const entries: Entry[] = []
  for (let index = 0; index < lines.length; index++) {
    const line = index + 1
    const written = lines[index] ?? ''
    if (/^\s*(#|$)/.test(written)) continue
    const [, name, rest = ''] = ASSIGNMENT.exec(written) ?? []
    if (name === undefined) throw syntaxError(file, line, 'This line sets no variable.', 'Write it as NAME=value.')

    const quote = /^\s*(["'`])/.exec(rest)?.[1]
    let text: string
    if (quote) {
      const parts = [rest.trimStart().slice(1)]
      let end = closingQuote(parts[0] ?? '', quote)
      while (end < 0) {
        const next = lines[++index]
        if (next === undefined)
          throw syntaxError(file, line, 'This quote is never closed.', `End the value with ${quote}.`)
        parts.push(next)
        end = closingQuote(next, quote)
      }
      const last = parts.pop() ?? ''
      if (!/^\s*(#|$)/.test(last.slice(end + 1))) {
        throw syntaxError(file, line, 'Text follows the closing quote.', 'Put the whole value in one pair of quotes.')
      }
      text = [...parts, last.slice(0, end)].join('\n')
      if (quote === '"') text = text.replace(/\\(.)/gs, (whole, code: string) => ESCAPES[code] ?? whole)
    } else {
      text = unquotedValue(rest, (problem, fix) => {
        throw syntaxError(file, line, problem, fix)
      })
    }
    const origin = `${file.label}:${line}`
    entries.push(
      entryAt(parseVariable(name), { name, text, origin, kind: 'variable', isShell: true, literal: quote === "'" }),
    )
  }
  warnOfRepeatedKeys(file, entries)
  return [entries]
}

function closingQuote(text: string, quote: string): number {
  for (let at = 0; at < text.length; at++) {
    if (text[at] === quote) return at
    if (text[at] === '\\' && quote === '"') at++
  }
  return -1
}
