import { once } from 'node:events'
import { createReadStream, fstat, ReadStream, read } from 'node:fs'
import { promisify } from 'node:util'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { type ByteRange, isPlainRead, rangeOf } from '../http/preconditions.js'
import { sendStream } from './streams.js'

/** What Node's types leave out. */
type FileStream = ReadStream & { fd: number; start?: number; end?: number }

/** For a second stream on a file, which the first one closes. */
const SHARED = { read, close: (_fd: number, done: () => void): void => done() }

/** Whether it is a file's bytes, of which nobody has taken any. */
export function isFile(value: unknown): value is FileStream {
  return value instanceof ReadStream && value.readableFlowing === null && !value.bytesRead && !value.readableEncoding
}

/** Rejects if the file cannot be opened. */
export async function opened(file: FileStream): Promise<void> {
  if (file.errored) throw file.errored
  if (file.pending && !file.destroyed) await once(file, 'ready')
}

export async function sendFile(
  file: FileStream,
  type: string,
  request: FastifyRequest,
  reply: FastifyReply,
): Promise<void> {
  // A descriptor that was opened elsewhere may stand anywhere in its file.
  const isPlaced = !file.destroyed && (file.path !== undefined || file.start !== undefined)
  const stats =
    isPlaced && offersRanges(request, reply) ? await promisify(fstat)(file.fd).catch(() => undefined) : undefined
  // A client that has left in the meantime has closed the file.
  if (file.destroyed) return sendStream(file, type, request, reply)
  // A pipe has no size, and what the system makes up, as below /sys, has a wrong one.
  if (!stats?.isFile() || (stats.blocks === 0 && !request.headers.range)) return sendStream(file, type, request, reply)
  const { fd, start = 0, end = Number.POSITIVE_INFINITY } = file
  const size = Math.min(end + 1, stats.size) - start
  if (size <= 0) return sendStream(file, type, request, reply)
  const range = announce(size, request, reply)
  // A file that is still being written must not outgrow the announced length.
  file.end = start + size - 1
  const part = range && createReadStream('', { fd, start: start + range.start, end: start + range.end, fs: SHARED })
  sendStream(part ?? file, type, request, reply)
}

export function sendBlob(blob: Blob, type: string, request: FastifyRequest, reply: FastifyReply): void {
  const range = offersRanges(request, reply) ? announce(blob.size, request, reply) : undefined
  sendStream((range ? blob.slice(range.start, range.end + 1) : blob).stream(), blob.type || type, request, reply)
}

function offersRanges(request: FastifyRequest, reply: FastifyReply): boolean {
  return isPlainRead(request, reply) && reply.getHeader('accept-ranges') !== 'none'
}

/** Sets the status and headers for the part that was asked for, or for the whole. */
function announce(size: number, request: FastifyRequest, reply: FastifyReply): ByteRange | undefined {
  const range = rangeOf(request, reply, size)
  reply.header('accept-ranges', 'bytes').header('content-length', range ? range.end - range.start + 1 : size)
  if (range) reply.code(206).header('content-range', `bytes ${range.start}-${range.end}/${size}`)
  return range
}
