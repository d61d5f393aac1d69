import { type Functions, nullSafe } from './variants.js'

/** Percent-encodes all but the unreserved characters and those that RFC 3986 allows in that part of a URI. */
function escaper(allowed: string): (text: string) => string {
  const others = new RegExp(`[^\\w.~${allowed}-]+`, 'g')
  return (text) =>
    String(text).replace(others, (run) => Buffer.from(run).toString('hex').toUpperCase().replace(/../g, '%$&'))
}

function unescapeUri(text: string): string {
  return String(text).replace(/(%[0-9a-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString())
}

export const escapePath: (text: string) => string = escaper("!$&'()*+,;=:@/")
export const escapePathSegment: (text: string) => string = escaper("!$&'()*+,;=:@")
export const escapeQueryParam: (text: string) => string = escaper("!$'()*,;:@/?")

export const uris: Functions = nullSafe({
  escapePath,
  escapePathSegment,
  escapeQueryParam,
  escapeFragmentId: escaper("!$&'()*+,;=:@/?"),
  unescapePath: unescapeUri,
  unescapePathSegment: unescapeUri,
  unescapeFragmentId: unescapeUri,
  unescapeQueryParam: (text) => unescapeUri(String(text).replaceAll('+', ' ')),
})
