import { setMaxListeners } from 'node:events'
import { createWriteStream } from 'node:fs'
import { mkdir, mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { addAbortSignal, type Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { DataSize } from 'vernal'
import { MAX_PARAMETERS, tooManyParameters } from '../http/form-decoding.js'
import { headerParameters } from '../http/header-parameters.js'
import { parseContentType } from '../http/media-type.js'
import type { Parts } from '../http/multipart-file.js'
import { cutShort, discardRest, tooLarge } from '../http/request-body.js'
import { quote, ResponseStatusException } from '../http/response-status-exception.js'
import { whenClosed } from '../http/sending.js'
import { type PartHeaders, readPartHeaders } from './part-headers.js'
import { partsOf, type ReceivedPart } from './received-parts.js'

const MAX_FILES = 100

export interface MultipartLimits {
  readonly maxFileSize: DataSize
  readonly maxRequestSize: DataSize
  readonly location?: string
}

const inUse = new WeakMap<object, Promise<void>>()

/** A client that leaves must not take its files from a handler that is still at work. */
export function keepUploadsUntil(handled: Promise<void>, { raw }: FastifyRequest): void {
  inUse.set(raw, handled)
}

/** Reads multipart bodies, streaming each file to a temporary one. */
export class MultipartResolver {
  readonly #properties: MultipartLimits
  readonly #folder: string

  constructor(properties: MultipartLimits, root: string) {
    this.#properties = properties
    this.#folder = properties.location ? resolve(root, properties.location) : tmpdir()
  }

  /** Resolves when the whole body has been read. Fields are held in memory, so they have the limit of other bodies. */
  async resolve(stream: Readable, request: FastifyRequest, reply: FastifyReply, fieldLimit: DataSize): Promise<Parts> {
    const { maxRequestSize } = this.#properties
    let folder: string | undefined
    const writes: Promise<unknown>[] = []
    try {
      if (Number(request.headers['content-length']) > limitOf(maxRequestSize))
        throw tooLarge('The request', maxRequestSize)
      await mkdir(this.#folder, { recursive: true })
      folder = await mkdtemp(join(this.#folder, 'vernal-upload-'))
      return await this.#read({ stream, request, folder, writes, fieldLimit })
    } catch (error) {
      discardRest(stream, request)
      throw error
    } finally {
      // A file that is still being opened would come back after the removal.
      const remove = (path: string): Promise<void> =>
        Promise.allSettled([...writes, inUse.get(request.raw)]).then(() => rm(path, { recursive: true, force: true }))
      const made = folder
      if (made)
        whenClosed(
          reply,
          () => void remove(made).catch((err) => request.log.warn({ err }, 'An upload could not be deleted')),
        )
    }
  }

  async #read({ stream, request, folder, writes, fieldLimit }: Reading): Promise<Parts> {
    const { maxFileSize, maxRequestSize } = this.#properties
    const { Dicer } = await import('@fastify/busboy')
    const contentType = request.headers['content-type'] ?? ''
    const boundary = headerParameters(contentType).get('boundary')
    const received: ReceivedPart[] = []
    const aborter = new AbortController()
    const { signal } = aborter
    const counts = { files: 0, fields: 0, fieldBytes: 0, bytes: 0 }

    async function* limited(part: Readable, headers: PartHeaders): AsyncGenerator<Buffer> {
      let size = 0
      for await (const chunk of part) {
        size += chunk.length
        counts.fieldBytes += headers.isFile ? 0 : chunk.length
        if (counts.fieldBytes > fieldLimit.bytes) throw tooLarge('The text in the form', fieldLimit)
        if (headers.isFile && size > limitOf(maxFileSize))
          throw tooLarge(`The file ${quote(headers.filename(undefined))}`, maxFileSize)
        yield chunk
      }
    }

    async function take(part: Readable, headers: PartHeaders): Promise<void> {
      if (headers.isFile && ++counts.files > MAX_FILES)
        throw new ResponseStatusException(413, `The request has more than ${MAX_FILES} files.`)
      if (!headers.isFile && ++counts.fields > MAX_PARAMETERS) throw tooManyParameters()
      const taken: ReceivedPart = { headers, chunks: [], path: join(folder, String(received.length)), size: 0 }
      received.push(taken)
      const content = limited(addAbortSignal(signal, part), headers)
      if (headers.isFile) {
        const output = createWriteStream(taken.path, { mode: 0o600 })
        await pipeline(content, output)
        taken.size = output.bytesWritten
      } else for await (const chunk of content) taken.chunks.push(chunk)
    }

    // Each part of a form listens to it.
    setMaxListeners(0, signal)
    await new Promise<void>((done, reject) => {
      const fail = (error: unknown): void => {
        reject(error)
        stream.unpipe()
        aborter.abort()
      }
      if (stream.destroyed) return fail(cutShort())
      if (!boundary) return fail(malformed())
      // The library's form parser would decode names and text itself, and silently garble what is not UTF-8.
      const parser = new Dicer({ boundary })
      parser.on('part', (part) => {
        // The parser reports a part that is cut short itself.
        part.on('error', () => undefined)
        part.on('header', (written) => {
          const headers = signal.aborted ? undefined : readPartHeaders(written as Record<string, string[]>)
          if (headers) writes.push(take(part, headers).catch(fail))
          else part.resume()
        })
      })
      parser.on('error', () => fail(malformed()))
      // What follows the last boundary means nothing, but an answer before it could close the connection on the client.
      const ended = new Promise((resolve) => stream.once('end', resolve))
      parser.on('finish', () => {
        stream.unpipe(parser).resume()
        void Promise.all([...writes, ended]).then(() => done())
      })

      stream.on('data', (chunk: Buffer) => {
        counts.bytes += chunk.length
        if (counts.bytes > limitOf(maxRequestSize) && !signal.aborted) fail(tooLarge('The request', maxRequestSize))
      })
      stream.on('error', () => fail(cutShort()))
      stream.pipe(parser)
    })
    return partsOf(received, parseContentType(contentType).charset)
  }
}

function malformed(): Error {
  return new ResponseStatusException(400, 'The multipart body is malformed, or lacks its boundary.')
}

interface Reading {
  readonly stream: Readable
  readonly request: FastifyRequest
  readonly folder: string
  readonly writes: Promise<unknown>[]
  readonly fieldLimit: DataSize
}

function limitOf({ bytes }: DataSize): number {
  return bytes < 0 ? Number.POSITIVE_INFINITY : bytes
}
