import type { Readable } from 'node:stream'
import type { FastifyContentTypeParser, FastifyInstance, FastifyRequest } from 'fastify'
import type { DataSize } from 'vernal'
import { decodeText } from './charsets.js'
import { parseForm } from './form-decoding.js'
import { parseJson } from './json-parsing.js'
import { type ContentType, FORM, isJson, MULTIPART, OCTET_STREAM, parseContentType } from './media-type.js'
import type { Parts } from './multipart-file.js'
import { quote, ResponseStatusException } from './response-status-exception.js'

const BODY = Symbol('body')
const MAX_DISCARDED_BYTES = 16 * 1024 * 1024

/** A request body, or one part of a multipart body. */
export interface HttpInput extends ContentType {
  readonly bytes: Buffer
  /** The bytes as text, in the charset that the client named. */
  text(): string
}

export class Input implements HttpInput {
  readonly bytes: Buffer
  readonly mediaType: string
  readonly charset: string | undefined
  #parsed: { value?: unknown; error?: unknown } | undefined

  constructor(bytes: Buffer, { mediaType, charset }: ContentType) {
    this.bytes = bytes
    this.mediaType = mediaType
    this.charset = charset
  }

  text(): string {
    return decodeText(this.bytes, this.charset)
  }

  /** The usual reading for its media type: JSON, form fields, text or bytes. It is worked out once. */
  parsed(): unknown {
    const { value, error } = this.tryParse()
    if (error) throw error
    return value
  }

  tryParse(): { value?: unknown; error?: unknown } {
    try {
      this.#parsed ??= { value: this.#parse() }
    } catch (error) {
      this.#parsed = { error }
    }
    return this.#parsed
  }

  #parse(): unknown {
    if (isJson(this.mediaType)) return parseJson(this.text())
    if (this.mediaType === FORM) return parseForm(this.bytes, this.charset)
    return this.mediaType.startsWith('text/') ? this.text() : this.bytes
  }
}

/** What came with a request. A multipart body is left unread until a handler asks for it. */
export interface ReceivedBody {
  readonly input?: Input
  readonly multipart?: Readable
  readonly error?: ResponseStatusException
  /** What the multipart body holds, once it has been read. */
  parts?: Parts
}

type WithBody = { [BODY]?: ReceivedBody | undefined }

export function receivedBody(request: FastifyRequest): ReceivedBody | undefined {
  return (request as WithBody)[BODY]
}

/** Keeps a body that has been read, for when Fastify routes the same request again. */
export function carryBody({ raw }: FastifyRequest, body: ReceivedBody | undefined): void {
  ;(raw as WithBody)[BODY] = body ?? {}
  // A plugin must not try to decompress the spent stream.
  delete raw.headers['content-encoding']
}

export function contentTypeOf(request: FastifyRequest): ContentType {
  return parseContentType(request.headers['content-type'] ?? OCTET_STREAM)
}

/** Reading never fails the request by itself: filters and interceptors get their say before a bad body does. */
export function readBodies(fastify: FastifyInstance, limit: DataSize): void {
  fastify.decorateRequest(BODY, undefined)
  fastify.removeAllContentTypeParsers()
  const read: FastifyContentTypeParser = (request, stream, done) => {
    const { raw, headers } = request
    const carried = raw.method !== 'POST' && (raw as WithBody)[BODY]
    if (carried) return deliver(carried, request, done)
    const type = parseContentType(headers['content-type'] ?? OCTET_STREAM)
    const encoding = headers['content-encoding']
    // A plugin that decompresses bodies passes a stream of its own.
    if (encoding && encoding !== 'identity' && stream === raw) {
      const error = new ResponseStatusException(415, `The Content-Encoding ${quote(encoding)} is not supported.`)
      return refuse(error, stream, request, done)
    }
    if (type.mediaType === MULTIPART) return deliver({ multipart: stream }, request, done)
    if (Number(headers['content-length']) > limit.bytes)
      return refuse(tooLarge('The request body', limit), stream, request, done)

    const chunks: Buffer[] = []
    let size = 0
    let isSettled = false
    /** Whether this is the first outcome. Node would take far longer to remove the data listener by itself. */
    function settle(): boolean {
      if (isSettled) return false
      isSettled = true
      stream.off('data', onData)
      return true
    }
    function onData(chunk: Buffer): void {
      size += chunk.length
      if (size <= limit.bytes) chunks.push(chunk)
      else if (settle()) refuse(tooLarge('The request body', limit), stream, request, done)
    }
    stream.on('data', onData)
    stream.on('end', () => {
      if (!settle()) return
      const bytes = chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks)
      deliver(size === 0 ? undefined : { input: new Input(bytes, type) }, request, done)
    })
    stream.on('error', () => settle() && deliver({ error: cutShort() }, request, done))
    // A plugin's stream may come paused.
    if (!stream.readableFlowing) stream.resume()
  }
  // Fastify finds a parser that is named faster than it falls back on the catch-all.
  for (const type of ['application/json', '*']) fastify.addContentTypeParser(type, read)
}

type Done = (error: null, body: unknown) => void

function deliver(body: ReceivedBody | undefined, request: FastifyRequest, done: Done): void {
  ;(request as WithBody)[BODY] = body
  done(null, body?.input?.tryParse().value)
}

function refuse(error: ResponseStatusException, stream: Readable, request: FastifyRequest, done: Done): void {
  discardRest(stream, request)
  deliver({ error }, request, done)
}

export function tooLarge(what: string, limit: DataSize): ResponseStatusException {
  return new ResponseStatusException(413, `${what} is larger than the limit of ${limit}.`)
}

export function cutShort(): ResponseStatusException {
  return new ResponseStatusException(400, 'The request body did not arrive in full.')
}

/** Closing at once would reset the connection while the client still sends, and it would never see the error. */
export function discardRest(stream: Readable, request: FastifyRequest): void {
  let discarded = 0
  stream.on('error', () => undefined)
  stream.on('data', (chunk: Buffer) => {
    discarded += chunk.length
    if (discarded > MAX_DISCARDED_BYTES) request.raw.destroy()
  })
  stream.resume()
}
