import { isUtf8 } from 'node:buffer'
import { quote, ResponseStatusException } from './response-status-exception.js'

/** Decodes a request's bytes strictly: text that would come out garbled is refused. */
export function decodeText(bytes: Buffer, charset: string | undefined, what: string = 'The request body'): string {
  if (charset === undefined || charset === 'utf-8') {
    const text = bytes.toString()
    // Whatever is not UTF-8 has become a replacement character.
    if (!text.includes('\uFFFD') || isUtf8(bytes)) return text.charCodeAt(0) === 0xfeff ? text.slice(1) : text
  }
  // A byte-order mark says more than a label: "utf-16" alone does not tell the order.
  const isWide = charset === undefined || charset.startsWith('utf-16')
  const marked = isWide ? { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] : undefined
  const label = marked ?? (charset === 'utf-16' ? 'utf-16be' : (charset ?? 'utf-8'))
  let decoder: InstanceType<typeof TextDecoder>
  try {
    decoder = new TextDecoder(label, { fatal: true })
  } catch {
    throw new ResponseStatusException(415, `The charset ${quote(label)} is not supported.`)
  }
  try {
    // In one piece, some Node releases take a short cut that misreads Windows-1252.
    return decoder.decode(bytes, { stream: true }) + decoder.decode()
  } catch {
    throw new ResponseStatusException(
      400,
      `${what} is not valid ${label.toUpperCase()}. Name its charset in Content-Type.`,
    )
  }
}

export function encodeText(text: string, charset: string | undefined): string | Buffer {
  if (charset === undefined || charset === 'utf-8') return text
  if (charset === 'utf-16le') return Buffer.from(text, 'utf16le')
  if (charset === 'iso-8859-1' && !/[^\0-\xff]/.test(text)) return Buffer.from(text, 'latin1')
  if (/^[\0-\x7f]*$/.test(text) && !charset.startsWith('utf-')) return text
  throw new Error(`This text cannot be sent as ${charset}. Use UTF-8, or return the encoded bytes.`)
}
