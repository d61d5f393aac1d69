type Coder = (text: string, charset?: string) => string

const UNRESERVED = /^[\w.~-]*$/

function encodingOf(charset: string = 'UTF-8'): BufferEncoding {
  if (/^utf-?8$/i.test(charset)) return 'utf8'
  if (/^(iso-8859-1|latin-?1)$/i.test(charset)) return 'latin1'
  throw new RangeError(`A URI is encoded in UTF-8 or ISO-8859-1, not in "${charset}"`)
}

/** Percent-encodes all but the unreserved characters and those that RFC 3986 allows in that part of a URI. */
function escaper(allowed: string): Coder {
  const others = new RegExp(`[^\\w.~${allowed}-]+`, 'g')
  return (text, charset) =>
    UNRESERVED.test(text)
      ? String(text)
      : String(text).replace(others, (run) => {
          const encoding = encodingOf(charset)
          // Buffer would keep the low byte of a character that Latin-1 lacks.
          const known = encoding === 'latin1' ? run.replace(/[^\0-\xff]/gu, '?') : run
          return Buffer.from(known, encoding).toString('hex').toUpperCase().replace(/../g, '%$&')
        })
}

export function unescapeUri(text: string, charset?: string): string {
  return String(text).replace(/(%[0-9a-f]{2})+/gi, (run) =>
    Buffer.from(run.replaceAll('%', ''), 'hex').toString(encodingOf(charset)),
  )
}

const DOT_SEGMENT = /(?:^|\/)((?:\.|%2e){1,2})(?:\/|$)/i

/** `subject` names where the path came from. */
export function refuseDotSegments(path: string, subject: string): string {
  const dots = DOT_SEGMENT.exec(path)?.[1]
  if (dots === undefined) return path
  throw new TypeError(
    `${subject} makes the path segment "${dots}", which a browser resolves however it is encoded. Put such a value in the query`,
  )
}

export const escapePath: Coder = escaper("!$&'()*+,;=:@/")
export const escapePathSegment: Coder = escaper("!$&'()*+,;=:@")
export const escapeQueryParam: Coder = escaper("!$'()*,;:@/?")
export const escapeFragmentId: Coder = escaper("!$&'()*+,;=:@/?")
