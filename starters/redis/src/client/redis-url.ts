/** What a `redis://` or `rediss://` URL says. It need not have the login or the database. */
export interface RedisUrl {
  readonly host: string
  readonly port: number
  readonly isTls: boolean
  readonly username: string | undefined
  readonly password: string | undefined
  readonly database: number | undefined
}

export const DEFAULT_PORT = 6379
const ENCODING_HINT = 'in a password, write / ? # % as %2F %3F %23 %25'

/** @throws SyntaxError with a reason that quotes no part of the URL, since any part may be a misread password. */
export function parseRedisUrl(text: string): RedisUrl {
  if (!/^\s*rediss?:\/\//i.test(text)) throw new SyntaxError('expected a URL that starts with redis:// or rediss://')
  const url = URL.canParse(text) ? new URL(text) : undefined
  if (!url?.hostname || !/^(\/\d{0,9})?$/.test(url.pathname) || url.search || url.hash)
    throw new SyntaxError(`expected redis://user:password@host:port/database, and nothing more; ${ENCODING_HINT}`)
  // As in Spring, a login without a colon is a password.
  const [username, password] = /\/\/[^:@]*@/.test(text) ? ['', url.username] : [url.username, url.password]
  return {
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port || DEFAULT_PORT),
    isTls: url.protocol === 'rediss:',
    username: decoded(username),
    password: decoded(password),
    database: url.pathname.length > 1 ? Number(url.pathname.slice(1)) : undefined,
  }
}

function decoded(text: string): string | undefined {
  try {
    return decodeURIComponent(text) || undefined
  } catch {
    throw new SyntaxError(`the login has a broken escape; ${ENCODING_HINT}`)
  }
}
