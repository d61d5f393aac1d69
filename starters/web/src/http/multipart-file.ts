import { createReadStream, type ReadStream } from 'node:fs'
import { copyFile, mkdir, readFile } from 'node:fs/promises'
import { dirname } from 'node:path'
import type { Parameters } from './form-decoding.js'
import type { ContentType } from './media-type.js'

/** An uploaded file. It is kept in a temporary file, which is deleted when the response has ended. */
export class MultipartFile {
  /** The name of the form field. */
  readonly name: string
  /** The name that the client gave, without any folders. It is the client's text: do not use it as a path. */
  readonly originalFilename: string
  readonly contentType: string
  /** In bytes. */
  readonly size: number
  readonly #path: string

  constructor(path: string, details: Pick<MultipartFile, 'name' | 'originalFilename' | 'contentType' | 'size'>) {
    this.#path = path
    this.name = details.name
    this.originalFilename = details.originalFilename
    this.contentType = details.contentType
    this.size = details.size
  }

  bytes(): Promise<Buffer> {
    return readFile(this.#path)
  }

  stream(): ReadStream {
    return createReadStream(this.#path)
  }

  /** Copies the content to a file that lasts, and creates its folder if need be. */
  async transferTo(destination: string): Promise<void> {
    await mkdir(dirname(destination), { recursive: true })
    await copyFile(this.#path, destination)
  }
}

/** The text fields and files of a multipart request. */
export type Parts = Parameters<string | MultipartFile>

/** The type that the first part of each name gave itself. */
export const partTypes = new WeakMap<Parts, ReadonlyMap<string, ContentType>>()

/** The parts that are no valid text, by name. Each is left out of its form, and fails only a handler that asks for it. */
export const unreadableParts = new WeakMap<Parts, ReadonlyMap<string, unknown>>()
