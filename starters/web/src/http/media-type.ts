import type Negotiator from 'negotiator'
import { remembering } from './bounded-cache.js'
import { negotiatorFor } from './negotiator.js'

export const ANY_TYPE = '*/*'
export const FORM = 'application/x-www-form-urlencoded'
export const MULTIPART = 'multipart/form-data'
export const OCTET_STREAM = 'application/octet-stream'

/** A real client lists a handful. More would only make matching slow. */
const MAX_ACCEPTED_TYPES = 32

export interface ContentType {
  /** `type/subtype` in lower case. */
  readonly mediaType: string
  readonly charset: string | undefined
}

export const parseContentType: (header: string) => ContentType = remembering((header) => ({
  mediaType: essenceOf(header),
  charset: /;\s*charset="?([^";\s]+)/i.exec(header)?.[1]?.toLowerCase(),
}))

export function essenceOf(type: string): string {
  const end = type.indexOf(';')
  return (end < 0 ? type : type.slice(0, end)).trim().toLowerCase()
}

/** Whether a range such as `text/*` or `application/*+json` takes in a media type. Both are without parameters. */
export function includesType(range: string, type: string): boolean {
  if (range === type || range === ANY_TYPE) return true
  const star = range.indexOf('*')
  return star > 0 && type.startsWith(range.slice(0, star)) && type.endsWith(range.slice(star + 1))
}

export function isConcrete(type: string): boolean {
  return /^[\w!#$&^.+-]+\/[\w!#$&^.+-]+$/.test(type)
}

export function isJson(type: string): boolean {
  return type === 'application/json' || type.endsWith('+json')
}

/** Parameters other than q are dropped, since `application/json;charset=UTF-8` still asks for JSON. */
function negotiator(accept: string): Negotiator {
  const ranges = accept
    .split(',', MAX_ACCEPTED_TYPES)
    .map((range) => essenceOf(range).replace(/^\*$/, ANY_TYPE) + (/;\s*q=[\d.]+/i.exec(range)?.[0] ?? ''))
  return negotiatorFor({ accept: ranges.join(',').trim() || ANY_TYPE })
}

/** The ranges of an Accept header, the most wanted first. */
export function acceptedRanges(accept: string): string[] {
  return accept === ANY_TYPE ? [ANY_TYPE] : negotiator(accept).mediaTypes()
}

/** The offered type that the client wants most; among equals, the first offered. An offer may be a range itself. */
export function bestType(accept: string, offers: readonly string[]): string | undefined {
  const named = offers.every(isConcrete) ? [] : acceptedRanges(accept).filter(isConcrete)
  const concrete = offers.flatMap((offer) =>
    isConcrete(offer) ? [offer] : named.filter((type) => includesType(offer, type)),
  )
  return accept === ANY_TYPE || concrete.length === 0 ? concrete[0] : negotiator(accept).mediaType(concrete)
}

/** Adds the charset that text is sent in, unless the type has one. */
export function withCharset(type: string): string {
  return /;\s*charset=/i.test(type) ? type : `${type}; charset=utf-8`
}
