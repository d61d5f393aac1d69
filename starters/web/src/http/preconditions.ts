import type { FastifyReply, FastifyRequest } from 'fastify'
import { ResponseStatusException } from './response-status-exception.js'

/** The first and last byte that a client asks for. */
export interface ByteRange {
  readonly start: number
  readonly end: number
}

/** A handler of another method has made its change already, and a refusal would say that it has not. */
export function isPlainRead({ method }: FastifyRequest, reply: FastifyReply): boolean {
  return (method === 'GET' || method === 'HEAD') && reply.statusCode === 200
}

/**
 * Whether the client has the version that the reply's ETag and Last-Modified name, by RFC 9110.
 * @throws ResponseStatusException with 412 if it insists on another.
 */
export function isNotModified(request: FastifyRequest, reply: FastifyReply): boolean {
  const { etag, modifiedAt } = validatorsOf(reply)
  if (!isPlainRead(request, reply) || (etag === undefined && Number.isNaN(modifiedAt))) return false
  const { 'if-match': wanted, 'if-none-match': known } = request.headers
  const isOther = wanted ? !lists(wanted, etag, true) : modifiedAt > timeOf(request.headers['if-unmodified-since'])
  if (isOther) throw new ResponseStatusException(412, 'The resource has changed.')
  return known ? lists(known, etag, false) : modifiedAt <= timeOf(request.headers['if-modified-since'])
}

/**
 * Nothing, where the whole is to be sent: as HTTP allows, also for several ranges or a malformed one.
 * @throws ResponseStatusException with 416 for a range past the end.
 */
export function rangeOf({ method, headers }: FastifyRequest, reply: FastifyReply, size: number): ByteRange | undefined {
  const [, first = '', last = ''] = /^bytes=\s*(\d*)-(\d*)$/i.exec(headers.range ?? '') ?? []
  if (method !== 'GET' || first + last === '' || (first && last && Number(last) < Number(first))) return undefined
  const version = headers['if-range']?.toString()
  const { etag, modifiedAt } = validatorsOf(reply)
  if (version && !(version !== '*' && lists(version, etag, true)) && timeOf(version) !== modifiedAt) return undefined
  const start = first ? Number(first) : Math.max(0, size - Number(last))
  if (start >= size)
    throw new ResponseStatusException(416, 'The range is past the end.', {
      headers: { 'content-range': `bytes */${size}` },
    })
  return { start, end: Math.min(first && last ? Number(last) : size, size - 1) }
}

function validatorsOf(reply: FastifyReply): { etag: string | undefined; modifiedAt: number } {
  return { etag: reply.getHeader('etag')?.toString(), modifiedAt: timeOf(reply.getHeader('last-modified')?.toString()) }
}

/** In whole seconds. Date.parse would take nearly anything, and in the local zone. */
function timeOf(text: string | undefined): number {
  return text && /( GMT|Z)$/.test(text) ? Math.floor(Date.parse(text) / 1000) : Number.NaN
}

function lists(header: string, etag: string | undefined, isStrong: boolean): boolean {
  if (header === '*') return true
  if (etag === undefined) return false
  const bare = (tag: string): string => tag.replace(/^W\//, '').replaceAll('"', '')
  const counts = (tag: string): boolean => !isStrong || !tag.startsWith('W/')
  const tags = header.match(/(W\/)?"[^"]*"|[^\s,"]+/g) ?? []
  return counts(etag) && tags.some((tag) => counts(tag) && bare(tag) === bare(etag))
}
