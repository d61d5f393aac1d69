import { isUtf8 } from 'node:buffer'
import { decodeText } from '../http/charsets.js'
import { headerParameters } from '../http/header-parameters.js'
import { type ContentType, parseContentType } from '../http/media-type.js'

/** What a part of a multipart form says about itself. Its names are still bytes, since a later part may name their charset. */
export interface PartHeaders extends ContentType {
  readonly isFile: boolean
  name(charset: string | undefined): string
  /** Without any folders. */
  filename(charset: string | undefined): string
}

/** Nothing, for a part that is no form field. */
export function readPartHeaders(
  headers: Readonly<Record<string, readonly string[] | undefined>>,
): PartHeaders | undefined {
  const disposition = headers['content-disposition']?.[0] ?? ''
  if (!/^\s*form-data\s*(;|$)/i.test(disposition)) return undefined
  const parameters = headerParameters(disposition)
  const read = (key: string, charset: string | undefined): string =>
    extendedValue(parameters.get(`${key}*`)) ?? plainValue(parameters.get(key) ?? '', charset)
  return {
    ...parseContentType(headers['content-type']?.[0] || 'text/plain'),
    isFile: parameters.has('filename') || parameters.has('filename*'),
    name: (charset) => read('name', charset),
    filename(charset): string {
      const name = read('filename', charset).split(/[/\\]/).at(-1) ?? ''
      return name === '.' || name === '..' ? '' : name
    },
  }
}

const octetsOf = (text: string, escapes: RegExp): Buffer =>
  Buffer.from(
    text.replace(escapes, (_escape, hex: string) => String.fromCharCode(Number.parseInt(hex, 16))),
    'latin1',
  )

/** `UTF-8''%E8%A1%A8`, by RFC 8187. */
function extendedValue(written: string | undefined): string | undefined {
  const [, charset, text] = /^([\w-]+)'[^']*'(.*)$/s.exec(written ?? '') ?? []
  return text === undefined
    ? written
    : decodeText(octetsOf(text, /%([0-9a-f]{2})/gi), charset?.toLowerCase(), 'A name in the form')
}

function plainValue(written: string, charset: string | undefined): string {
  // .NET writes a name as in a mail's header.
  const [, own, base64] = /^=\?([\w-]+)\?B\?([\w+/=]*)\?=$/i.exec(written) ?? []
  if (base64) return decodeText(Buffer.from(base64, 'base64'), own?.toLowerCase(), 'A name in the form')
  // Browsers escape these three, and no other character, not even the percent sign.
  const bytes = octetsOf(written, /%(22|0D|0A)/g)
  // Java's clients write Latin-1, which is what HTTP once prescribed.
  return isUtf8(bytes)
    ? bytes.toString()
    : decodeText(bytes, charset && charset !== 'utf-8' ? charset : 'latin1', 'A name in the form')
}
