import { ResponseStatusException } from './response-status-exception.js'

/** The path of a request target as it was sent: without scheme, host, query or fragment. */
export function rawPathOf(url: string): string {
  const path = url.startsWith('/') ? url : url.replace(/^https?:\/\/[^/?#]*/i, '')
  const end = path.search(/[?#]/)
  return (end < 0 ? path : path.slice(0, end)) || '/'
}

/**
 * Splits first and decodes then, as the router does, so `%2F` is part of a segment and never a separator.
 * Handlers, guards and the file look-up all go by this one reading.
 */
export function segmentsOf(rawPath: string): string[] {
  const segments = rawPath.slice(1).split('/')
  if (!rawPath.includes('%')) return segments
  try {
    return segments.map(decodeURIComponent)
  } catch {
    throw badEscape()
  }
}

export function badEscape(where: string = 'path'): ResponseStatusException {
  return new ResponseStatusException(400, `The ${where} has a malformed percent-escape.`)
}
