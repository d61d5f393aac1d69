import { validateHeaderName, validateHeaderValue } from 'node:http'
import type { FastifyReply } from 'fastify'

/** They describe the response that was not given. */
const STALE_HEADERS = [
  'content-type',
  'content-length',
  'content-disposition',
  'content-encoding',
  'content-range',
  'accept-ranges',
  'etag',
  'last-modified',
  'cache-control',
  'location',
]

/** Makes a reply fit for an error, whatever was prepared for it before. */
export function clearResponse(reply: FastifyReply): FastifyReply {
  const caching = String(reply.getHeader('cache-control'))
  for (const name of STALE_HEADERS) reply.removeHeader(name)
  // A ban on storing holds for an error page too.
  if (caching.includes('no-store')) reply.header('cache-control', caching)
  // Such a header may be the very error.
  for (const [name, value] of Object.entries(reply.getHeaders())) if (!canSend(name, value)) reply.removeHeader(name)
  // A failed attempt to send has left its "OK" behind.
  if (reply.request.raw.httpVersionMajor < 2) reply.raw.statusMessage = ''
  return reply
}

function canSend(name: string, value: unknown): boolean {
  try {
    validateHeaderName(name)
    for (const each of [value].flat()) validateHeaderValue(name, each as string)
    return true
  } catch {
    return false
  }
}
