// The headers that STOMP sends are text. The broker reads one as the type of the literal that it is compared with, and
// where it cannot, the message silently does not match.

import { checkValue } from './headers.js'

const TOKEN = /'(?:[^']|'')*'|0x[\da-f]+l?|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?l?|[\p{L}_$][\p{L}\d_$]*|<>|[<>]=?|\S/giu
const KEYWORD = /^(not|and|or|between|like|escape|in|is|null|true|false|xpath|xquery)$/i
const JOINT = /^(and|or|not|\(|\)|)$/i

const isName = (token: string = ''): boolean => /^[\p{L}_$]/u.test(token) && !KEYWORD.test(token)

/** Gives a selector that means the same for a header that is text as for a typed one, or throws. */
export function selectorFor(written: string): string {
  const tokens: string[] = written.match(TOKEN) ?? []
  if (tokens.length === 0) throw new TypeError('Its selector is empty.')
  const rewritten = tokens.map((token, index) => {
    const [before = '', after = ''] = [tokens[index - 1], tokens[index + 1]]
    const followsValue = isName(before) || /^['\d.)]/.test(before)
    const isArithmetic = /^[*/%]$/.test(token) || (/^[+-]$/.test(token) && (followsValue || !/^[\d.]/.test(after)))
    const ordersHeaders = isName(after) && ((/^[<>]=?$/.test(token) && isName(before)) || /^between$/i.test(token))
    if (isArithmetic || ordersHeaders)
      throw new TypeError(
        "Headers are text over STOMP, so a selector cannot calculate, or order one header by another. Compare each header with a literal, and keep - out of headers' names.",
      )
    // The text 250.5 cannot be read as the whole number that 100 would ask for.
    if (/^(0|[1-9]\d{0,14})l?$/i.test(token)) return `${Number.parseInt(token, 10)}.0`
    const standsAlone = isName(token) && JOINT.test(before) && JOINT.test(after) && !/^(not|\()$/i.test(after)
    return standsAlone ? `(${token} = TRUE)` : token
  })
  const selector = rewritten.join(' ')
  checkValue(selector, 'Its selector')
  return selector
}
