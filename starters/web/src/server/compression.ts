import { pipeline, Readable, type Transform } from 'node:stream'
import { promisify } from 'node:util'
import type { FastifyReply, onSendHookHandler } from 'fastify'
import type { DataSize } from 'vernal'
import { remembering } from '../http/bounded-cache.js'
import { essenceOf, includesType } from '../http/media-type.js'
import { negotiatorFor } from '../http/negotiator.js'
import { addVary } from '../http/sending.js'

export interface CompressionOptions {
  readonly enabled: boolean
  readonly mimeTypes: readonly string[]
  readonly minResponseSize: DataSize
}

/** The highest quality, which is zlib's default, is far too slow for a response. */
const BROTLI_QUALITY = 4

/** @fastify/compress cannot be held to a list of types, and misses what the not-found handler sends. */
export function compressing({ mimeTypes, minResponseSize }: CompressionOptions): onSendHookHandler {
  const zlib = process.getBuiltinModule('node:zlib')
  const { BROTLI_PARAM_QUALITY, BROTLI_OPERATION_FLUSH, Z_SYNC_FLUSH } = zlib.constants
  const params = { [BROTLI_PARAM_QUALITY]: BROTLI_QUALITY }
  const [brotli, gzip] = [promisify(zlib.brotliCompress), promisify(zlib.gzip)]
  const encodingFor = remembering((accepted): string | undefined => {
    const negotiator = negotiatorFor({ 'accept-encoding': accepted })
    // Browsers list gzip first, though brotli is smaller. The library's types lack this option.
    return Reflect.apply(negotiator.encoding, negotiator, [['br', 'gzip'], { preferred: ['br', 'gzip'] }])
  })
  const isListed = remembering((header) => {
    const type = essenceOf(header)
    return type !== 'text/event-stream' && mimeTypes.some((range) => includesType(range.toLowerCase(), type))
  })
  // Each chunk is flushed, since the next may be long in coming.
  const streamFor = (encoding: string): Transform =>
    encoding === 'br'
      ? zlib.createBrotliCompress({ params, flush: BROTLI_OPERATION_FLUSH })
      : zlib.createGzip({ flush: Z_SYNC_FLUSH })

  return (request, reply, payload, done) => {
    if (reply.statusCode === 304) addVary(reply, 'Accept-Encoding')
    const isWhole = typeof payload === 'string' || Buffer.isBuffer(payload)
    if (!(isWhole || payload instanceof Readable) || !isListed(String(reply.getHeader('content-type')))) return done()
    const size = isWhole ? Buffer.byteLength(payload) : Number(reply.getHeader('content-length') ?? Number.NaN)
    if (size < minResponseSize.bytes || !mayChange(reply)) return done()
    addVary(reply, 'Accept-Encoding')
    const encoding = encodingFor(String(request.headers['accept-encoding'] ?? ''))
    if (!encoding || request.method === 'HEAD') return done()

    reply.header('content-encoding', encoding).removeHeader('content-length').removeHeader('accept-ranges')
    const etag = reply.getHeader('etag')
    if (String(etag).startsWith('"')) reply.header('etag', `W/${etag}`)
    // Fastify hears of a failure through the stream that it is given.
    if (!isWhole)
      return done(
        null,
        pipeline(payload, streamFor(encoding), () => undefined),
      )
    // As a promise, since Fastify then catches what sending throws. In zlib's callback it would end the process.
    return encoding === 'br' ? brotli(payload, { params }) : gzip(payload)
  }
}

function mayChange(reply: FastifyReply): boolean {
  return (
    !reply.hasHeader('content-encoding') &&
    !reply.hasHeader('content-range') &&
    !String(reply.getHeader('cache-control')).includes('no-transform')
  )
}
