import { isUtf8 } from 'node:buffer'
import type { TypeDescription } from 'vernal'
import { UnrecoverableMessageError } from '../api/errors.js'
import type { IncomingMessage, OutgoingMessage } from '../api/transport.js'
import { readJson, writeJson } from './json.js'
import { Misfit } from './misfit.js'
import { TypedReaders } from './typed-readers.js'

type Content = Pick<IncomingMessage, 'body' | 'contentType'> & { readonly contentEncoding?: string | undefined }
export type PayloadReader = (content: Content) => unknown

const JSON_TYPE = 'application/json'
const BYTES_TYPE = 'application/octet-stream'

/** Text and bytes go as they are, as from Spring's default converter, and all else as JSON. */
export function writePayload(payload: unknown): Pick<OutgoingMessage, 'body' | 'contentType'> {
  if (payload instanceof Uint8Array) return { body: Buffer.from(payload), contentType: BYTES_TYPE }
  if (typeof payload !== 'string') return { body: Buffer.from(writeJson(payload)), contentType: JSON_TYPE }
  if (/\p{Surrogate}/u.test(payload)) throw new TypeError('The payload has half a character, which UTF-8 cannot hold.')
  return { body: Buffer.from(payload), contentType: 'text/plain' }
}

/** Without a type, the content type decides. The function throws an `UnrecoverableMessageError`. */
export function payloadReader(type: TypeDescription | undefined): PayloadReader {
  const present = type?.kind === 'nullable' ? type.type : type
  if (!type || !present || present.kind === 'any') return readUntyped
  if (present.kind === 'object' && (present.class === Buffer || present.class === Uint8Array)) return ({ body }) => body
  const read = new TypedReaders().of(type, 'payload')
  const takesText = isText(present)
  return (content) => {
    const text = textOf(content)
    const value = read(takesText && !isJson(content) ? text : readJson(withoutBom(text)))
    if (value instanceof Misfit) throw new UnrecoverableMessageError(`payload${value.path} ${value.reason}.`)
    return value
  }
}

function readUntyped(content: Content): unknown {
  const { contentType, body } = content
  if (isJson(content)) return readJson(withoutBom(textOf(content)))
  if (contentType?.toLowerCase().startsWith('text/')) return textOf(content)
  if (contentType !== undefined || !isUtf8(body)) return body
  // A JMS text message has no content type.
  const text = textOf(content)
  return /^\uFEFF?\s*[[{]/.test(text) ? readJson(withoutBom(text)) : text
}

function isText(type: TypeDescription): boolean {
  return type.kind === 'string' || (type.kind === 'enum' && type.values.every(({ value }) => typeof value === 'string'))
}

function isJson({ contentType = '' }: Content): boolean {
  return contentType === JSON_TYPE || /^[^;]*[/+]json\s*(;|$)/i.test(contentType)
}

function withoutBom(text: string): string {
  return text.startsWith('\uFEFF') ? text.slice(1) : text
}

function textOf({ body, contentType = '', contentEncoding }: Content): string {
  if (contentType === 'application/x-java-serialized-object')
    throw new UnrecoverableMessageError(
      "The message is a serialized Java object. Give its sender's template a JSON converter.",
    )
  const charset = charsetOf(body, contentType, contentEncoding)
  if (charset === 'utf-8' && isUtf8(body)) return body.toString()
  try {
    return new TextDecoder(charset, { fatal: true }).decode(body)
  } catch (error) {
    const name = JSON.stringify(charset.slice(0, 40))
    throw new UnrecoverableMessageError(
      error instanceof RangeError
        ? `The message has the encoding ${name}, which is no known character set. To unpack it, take a Buffer.`
        : `The message is not text in ${name}.`,
    )
  }
}

function charsetOf(body: Buffer, contentType: string, contentEncoding: string | undefined): string {
  const encoding = contentEncoding === 'identity' ? undefined : contentEncoding
  const named = encoding || (contentType === JSON_TYPE ? undefined : /charset="?([\w-]+)/i.exec(contentType)?.[1])
  const charset = named?.toLowerCase() ?? 'utf-8'
  // Java's UTF-16 is big-endian, and that of the Encoding Standard is not.
  if (named && charset !== 'utf-16') return charset
  if (body[0] === 0xff && body[1] === 0xfe) return 'utf-16le'
  return named || (body[0] === 0xfe && body[1] === 0xff) ? 'utf-16be' : 'utf-8'
}
