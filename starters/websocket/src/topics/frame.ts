import { JsonHttpMessageConverter } from '@vernal/starter-web'

/** A message that is encoded once, however many get it. */
export interface Frame {
  readonly data: Buffer
  readonly isBinary: boolean
}

const json = new JsonHttpMessageConverter()

/** Bytes are copied, since the frame may leave after the caller has changed them. */
export function frameOf(message: unknown): Frame {
  if (message instanceof ArrayBuffer) return frameOf(new Uint8Array(message))
  if (ArrayBuffer.isView(message))
    return { data: Buffer.from(new Uint8Array(message.buffer, message.byteOffset, message.byteLength)), isBinary: true }
  if (typeof message === 'string') return { data: Buffer.from(message), isBinary: false }
  if (message instanceof Promise) throw new TypeError('A promise cannot be sent as a message. Await it first.')
  if (message instanceof Blob) throw new TypeError('A Blob cannot be sent as a message. Send its arrayBuffer().')
  if (['undefined', 'function', 'symbol'].includes(typeof message))
    throw new TypeError(`A message is text, bytes or data for JSON, and this one is of the type ${typeof message}.`)
  return { data: Buffer.from(json.write(message)), isBinary: false }
}
