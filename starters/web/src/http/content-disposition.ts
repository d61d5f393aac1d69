import { isUtf8 } from 'node:buffer'
import { createRequire } from 'node:module'
import type * as Library from 'content-disposition'
import type { FastifyReply } from 'fastify'
import { headerParameters } from './header-parameters.js'

const HEADER = 'content-disposition'

let library: typeof Library | undefined

function dispositionLibrary(): typeof Library {
  library ??= createRequire(import.meta.url)('content-disposition') as typeof Library
  return library
}

/** The header for a file of any name. */
export function dispositionOf(type: string, filename: string | undefined): string {
  // The way through bytes replaces half a surrogate pair, which cannot be encoded.
  const name = filename ? Buffer.from(filename).toString() : undefined
  // Clients disagree on escapes, so the plain form has none.
  return dispositionLibrary().create(name, { type, fallback: name?.replace(/[^ -~]|["\\%]/gu, '_') })
}

/** Encodes a file name that was written into the header as it is. */
export function encodeDisposition(reply: FastifyReply): void {
  const header = reply.getHeader(HEADER)
  if (typeof header !== 'string' || !/[^ -~]/.test(header)) return
  // Code that knows of the limit often passes UTF-8 bytes as characters.
  const bytes = Buffer.from(header, 'latin1')
  const text = bytes.toString('latin1') === header && isUtf8(bytes) ? bytes.toString() : header
  // Browsers show a body whose header names no type.
  const type = /^\s*([^\s;=]+)\s*;/.exec(text)?.[1] ?? 'inline'
  const parameters = headerParameters(`;${text}`)
  const extended = parameters.get('filename*')
  const filename = (extended && dispositionLibrary().decodeExtended(extended)) || parameters.get('filename')
  if (filename) reply.header(HEADER, dispositionOf(type, filename))
}
