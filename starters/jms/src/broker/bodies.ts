// A frame without content-length becomes a TextMessage, which is what Spring's listeners expect. ActiveMQ 5 keeps its
// bytes as they are, and takes them for Java's modified UTF-8, which has other forms for NUL and for emoji.

import { isUtf8 } from 'node:buffer'
import type { IPublishParams } from '@stomp/stompjs'

type FrameBody = Pick<IPublishParams, 'body' | 'binaryBody' | 'skipContentLengthHeader'>

/** JSON can escape an emoji. Other text that has one, or NUL, or is empty, goes as a BytesMessage. */
export function frameBody(bytes: Buffer, kind: 'json' | 'text' | 'bytes'): FrameBody {
  if (kind === 'bytes' || !isUtf8(bytes)) return { binaryBody: bytes }
  const text = bytes.toString()
  const body =
    kind === 'json' ? text.replace(/[\uD800-\uDFFF]/g, (half) => `\\u${half.charCodeAt(0).toString(16)}`) : text
  return body === '' || /[\0\uD800-\uDFFF]/.test(body) ? { binaryBody: bytes } : { body, skipContentLengthHeader: true }
}

/** The body of a TextMessage in standard UTF-8. */
export function standardUtf8(bytes: Buffer): Buffer {
  if (isUtf8(bytes)) return bytes
  const pairs = /\xED[\xA0-\xAF][\x80-\xBF]\xED[\xB0-\xBF][\x80-\xBF]/g
  const mended = bytes
    .toString('latin1')
    .replaceAll('\xC0\x80', '\0')
    .replace(pairs, (pair) => {
      const half = (at: number): number => 0xd000 | ((pair.charCodeAt(at) & 63) << 6) | (pair.charCodeAt(at + 1) & 63)
      return Buffer.from(String.fromCharCode(half(1), half(4))).toString('latin1')
    })
  return Buffer.from(mended, 'latin1')
}
