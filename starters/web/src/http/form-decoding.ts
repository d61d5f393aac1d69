import { decodeText } from './charsets.js'
import { badEscape } from './request-path.js'
import { ResponseStatusException } from './response-status-exception.js'

export const MAX_PARAMETERS = 10_000

/** Values by name, in an object without a prototype. A repeated name has an array. */
export type Parameters<T = string> = Record<string, T | T[]>

export function addParameter<T>(parameters: Parameters<T>, name: string, value: T): void {
  const earlier = parameters[name]
  if (earlier === undefined) parameters[name] = value
  else if (Array.isArray(earlier)) earlier.push(value)
  else parameters[name] = [earlier, value]
}

export function firstOf<T>(value: T | T[] | undefined): T | undefined {
  return Array.isArray(value) ? value[0] : value
}

export function tooManyParameters(): ResponseStatusException {
  return new ResponseStatusException(400, `The form has more than ${MAX_PARAMETERS} fields.`)
}

/** URLSearchParams knows only UTF-8, and turns a bad escape into other text without saying so. */
export function parseForm(bytes: Buffer, charset: string | undefined): Parameters {
  const written = bytes.toString('latin1')
  // A browser fills a hidden field of this name with the form's encoding.
  const encoding = charset ?? /(?:^|&)_charset_=([\w-]+)(?:&|$)/.exec(written)?.[1]?.toLowerCase() ?? 'utf-8'
  const pairs = written.split('&', MAX_PARAMETERS + 1)
  if (pairs.length > MAX_PARAMETERS) throw tooManyParameters()
  const decode = (text: string): string => {
    if (!/[%+\x80-\xff]/.test(text)) return text
    if (/%(?![0-9a-f]{2})/i.test(text)) throw badEscape('form')
    const octets = text
      .replaceAll('+', ' ')
      .replace(/%(..)/g, (_escape, hex) => String.fromCharCode(Number.parseInt(hex, 16)))
    return decodeText(Buffer.from(octets, 'latin1'), encoding)
  }
  const parameters: Parameters = Object.create(null)
  for (const pair of pairs) {
    const equals = pair.indexOf('=')
    if (pair !== '')
      addParameter(
        parameters,
        decode(equals < 0 ? pair : pair.slice(0, equals)),
        equals < 0 ? '' : decode(pair.slice(equals + 1)),
      )
  }
  return parameters
}

/** Fastify's query parser passes a bad escape on as text. */
export function checkQuery(url: string): void {
  if (!url.includes('%')) return
  const start = url.indexOf('?')
  try {
    if (start >= 0) decodeURIComponent(url.slice(start))
  } catch {
    throw badEscape('query')
  }
}
