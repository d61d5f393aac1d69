import { pipeline, Readable, Transform } from 'node:stream'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { exchangeOf } from '../http/exchange.js'
import { ResponseEntity } from '../http/response-entity.js'
import { isClosed, watchSending, whenClosed } from '../http/sending.js'

/** They describe the connection that a fetched response came on. */
const HOP_BY_HOP = /^(connection|keep-alive|proxy-connection|te|transfer-encoding|upgrade)$/

export function isStream(value: unknown): value is Readable | ReadableStream {
  return typeof Object(value).pipe === 'function' || isWebObject(value, 'ReadableStream')
}

export function sendStream(
  given: Readable | ReadableStream,
  type: string,
  request: FastifyRequest,
  reply: FastifyReply,
): void {
  if (!reply.hasHeader('content-type')) reply.header('content-type', type)
  if (request.method === 'HEAD' || isClosed(reply)) return sendHeadersOf(given, reply)
  // Fastify would let a web stream's bad chunk become an unhandled rejection.
  const source = 'pipe' in given ? given : holdStream(Readable.fromWeb(given), reply)
  const length = reply.getHeader('content-length')
  const stream = length === undefined ? source : pipeline(source, exactly(Number(length)), () => undefined)
  // Before the first byte, Fastify hands an error to the error handler. After it, it only drops the connection.
  stream.once('error', (error: NodeJS.ErrnoException) => {
    if (reply.raw.headersSent && !isClosed(reply) && error.code !== 'ERR_STREAM_PREMATURE_CLOSE')
      exchangeOf(request, reply).log(error)
  })
  watchSending(reply).send(stream)
}

/** Leaves the body unread. An empty stream in its place keeps Fastify from giving it a length of 0. */
function sendHeadersOf(body: unknown, reply: FastifyReply): void {
  holdStream(body, reply)
  watchSending(reply).send(Readable.from([]))
}

/** A client would wait for ever for bytes that are missing, and take further ones for the next response. */
function exactly(length: number): Transform {
  let sent = 0
  const wrong = (how: string): Error => new Error(`The body is ${how} than its Content-Length of ${length}.`)
  return new Transform({
    transform(chunk: Buffer, _encoding, done): void {
      sent += chunk.length
      done(sent > length ? wrong('longer') : null, chunk)
    },
    flush: (done) => done(sent < length ? wrong('shorter') : null),
  })
}

/** Fastify takes its status and headers, except for a HEAD, where it fails. */
export function sendResponse(response: Response, reply: FastifyReply): void {
  if (reply.request.method === 'HEAD') {
    // The length of a fetched body is that before it was decoded.
    const isDecoded = response.body !== null && (response.headers.get('content-encoding') ?? 'identity') !== 'identity'
    for (const [name, value] of response.headers)
      if (!HOP_BY_HOP.test(name) && !(isDecoded && name === 'content-length')) reply.header(name, value)
    return sendHeadersOf(response, reply.code(response.status))
  }
  const bytesOnly = new TransformStream({
    transform(chunk, output): void {
      output.enqueue(ArrayBuffer.isView(chunk) ? chunk : Buffer.from(chunk))
    },
  })
  watchSending(reply).send(response.body ? new Response(response.body.pipeThrough(bytesOnly), response) : response)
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
  } else if (isWebObject(body, 'ReadableStream') || isWebObject(body, 'Response')) {
    const stream = isWebObject(body, 'Response') ? (body as Response).body : (body as ReadableStream)
    // One that is locked is cancelled by its reader.
    whenClosed(reply, () => void (stream?.locked || stream?.cancel().catch(() => undefined)))
  }
  return value
}
