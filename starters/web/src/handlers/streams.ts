import { Readable } from 'node:stream'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { exchangeOf } from '../http/exchange.js'
import { ResponseEntity } from '../http/response-entity.js'
import { watchSending, whenClosed } from '../http/sending.js'
import { toJson } from '../messages/json-converter.js'
import { eventStream } from './server-sent-events.js'

export function isStream(value: unknown): value is Readable | ReadableStream {
  return typeof Object(value).pipe === 'function' || isWebObject(value, 'ReadableStream')
}

export function sendStream(
  stream: Readable | ReadableStream,
  type: string,
  request: FastifyRequest,
  reply: FastifyReply,
): void {
  if (!reply.hasHeader('content-type')) reply.header('content-type', type)
  // Before the first byte, Fastify hands an error to the error handler. After it, it only drops the connection.
  if ('once' in stream) {
    stream.once('error', (error: NodeJS.ErrnoException) => {
      if (reply.raw.headersSent && !reply.raw.closed && error.code !== 'ERR_STREAM_PREMATURE_CLOSE')
        exchangeOf(request, reply).log(error)
    })
  }
  watchSending(reply).send(stream)
}

export function sendEvents(
  events: AsyncIterable<unknown>,
  request: FastifyRequest,
  reply: FastifyReply,
  open: Set<Readable>,
): void {
  const stream = eventStream(events, reply)
  // The last header keeps nginx from holding events back.
  reply.headers({
    'content-type': 'text/event-stream; charset=utf-8',
    'cache-control': 'no-cache',
    'x-accel-buffering': 'no',
  })
  if (request.method === 'HEAD') {
    stream.destroy()
    return void reply.send()
  }
  open.add(stream)
  stream.once('close', () => open.delete(stream))
  sendStream(stream, 'text/event-stream', request, reply)
}

/** Goes by the tag, because touching the global `Response` loads Node's whole fetch implementation. */
export function isWebObject(value: unknown, tag: string): boolean {
  return Object(value)[Symbol.toStringTag] === tag
}

/** For a return value that is sent later, or never. A stream that fails with no listener would end the process. */
export function holdStream<T>(value: T, reply: FastifyReply): T {
  const body = value instanceof ResponseEntity ? value.payload : value
  if (typeof (body as Readable | undefined)?.pipe === 'function') {
    const stream = (body as Readable).on('error', () => undefined)
    whenClosed(reply, () => stream.destroy?.())
  }
  return value
}

/** Sends text and bytes as they come. Other items become lines of JSON, where the media type says so. */
export function sendChunks(
  items: AsyncIterable<unknown>,
  type: string,
  request: FastifyRequest,
  reply: FastifyReply,
): void {
  const isJsonLines = /ndjson|jsonl/.test(type)
  async function* chunks(): AsyncGenerator<string | Uint8Array> {
    for await (const item of items) {
      if (typeof item === 'string' || item instanceof Uint8Array) yield item
      else if (isJsonLines) yield `${toJson(item)}\n`
      else
        throw new TypeError(
          `A stream of ${type} can only have text and bytes. For objects, use produces: 'application/x-ndjson'.`,
        )
    }
  }
  sendStream(Readable.from(chunks(), { objectMode: false }), type, request, reply)
}
