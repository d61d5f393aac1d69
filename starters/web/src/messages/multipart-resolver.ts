import { createWriteStream } from 'node:fs'
import { mkdir, mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import type { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { DataSize } from 'vernal'
import { addParameter, MAX_PARAMETERS, tooManyParameters } from '../http/form-decoding.js'
import type { Parts } from '../http/multipart-file.js'
import { MultipartFile } from '../http/multipart-file.js'
import { cutShort, discardRest, tooLarge } from '../http/request-body.js'
import { quote, ResponseStatusException } from '../http/response-status-exception.js'
import { whenClosed } from '../http/sending.js'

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
    const { Busboy } = await import('@fastify/busboy')
    const malformed = (): Error =>
      new ResponseStatusException(400, 'The multipart body is malformed, or lacks its boundary.')
    const slots: [string, string | MultipartFile | undefined][] = []
    const aborter = new AbortController()

    await new Promise<void>((done, reject) => {
      const fail = (error: unknown): void => {
        reject(error)
        stream.unpipe()
        aborter.abort()
      }
      if (stream.destroyed) return fail(cutShort())
      let parser: InstanceType<typeof Busboy>
      try {
        parser = new Busboy({
          headers: request.headers as { 'content-type': string },
          // By default a part of type application/octet-stream counts as a file even without a name.
          isPartAFile: (_name, _type, filename) => filename !== undefined,
          limits: {
            fileSize: limitOf(maxFileSize),
            fieldSize: fieldLimit.bytes,
            files: MAX_FILES,
            fields: MAX_PARAMETERS,
          },
        })
      } catch {
        return fail(malformed())
      }

      let fieldBytes = 0
      parser.on('field', (name = '', value, _nameCut, valueCut) => {
        fieldBytes += Buffer.byteLength(value)
        if (valueCut || fieldBytes > fieldLimit.bytes) fail(tooLarge('The text in the form', fieldLimit))
        else slots.push([name, value])
      })
      parser.on('file', (name = '', file, originalFilename, _encoding, contentType) => {
        if (aborter.signal.aborted) return void file.on('error', () => undefined).resume()
        const slot: (typeof slots)[number] = [name, undefined]
        const path = join(folder, String(slots.push(slot)))
        const output = createWriteStream(path, { mode: 0o600 })
        // The parser would otherwise hand over the first part of the file as if it were all of it.
        file.on('limit', () => fail(tooLarge(`The file ${quote(originalFilename)}`, maxFileSize)))
        const stored = pipeline(file, output, { signal: aborter.signal }).then(() => {
          // A browser sends a file input that was left empty as a part without name or content.
          const size = output.bytesWritten
          if (originalFilename || size > 0)
            slot[1] = new MultipartFile(path, { name, originalFilename, contentType, size })
        })
        writes.push(stored.catch((error) => fail(error.syscall ? error : malformed())))
      })
      parser.on('filesLimit', () =>
        fail(new ResponseStatusException(413, `The request has more than ${MAX_FILES} files.`)),
      )
      parser.on('fieldsLimit', () => fail(tooManyParameters()))
      parser.on('error', () => fail(malformed()))
      parser.on('finish', () => Promise.all(writes).then(() => done()))

      let received = 0
      stream.on('data', (chunk: Buffer) => {
        received += chunk.length
        if (received > limitOf(maxRequestSize) && !aborter.signal.aborted) fail(tooLarge('The request', maxRequestSize))
      })
      stream.on('error', () => fail(cutShort()))
      stream.pipe(parser)
    })

    const parts: Parts = Object.create(null)
    for (const [name, value] of slots) if (value !== undefined) addParameter(parts, name, value)
    return parts
  }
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
