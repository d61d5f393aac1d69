/** The parts of a connection string that a key can give too. The driver reads and checks the rest. */
export interface MongoUri {
  readonly isSrv: boolean
  readonly username: string | undefined
  readonly password: string | undefined
  readonly database: string | undefined
  /** By their names in lower case. */
  readonly options: ReadonlyMap<string, string>
}

const URI = /^mongodb(\+srv)?:\/\/(?:([^:/?@]+)(?::([^:/?@]*))?@)?[^/?@]+(?:\/([^?@]*))?(?:\?([^@]*))?$/
const ENCODING_HINT = 'in a login or an option, write @ : / ? # % as %40 %3A %2F %3F %23 %25'

/** @throws SyntaxError with a reason that quotes no part of the URI, since any part may be a misread password. */
export function parseMongoUri(text: string): MongoUri {
  if (!/^mongodb(\+srv)?:\/\//.test(text))
    throw new SyntaxError('expected a URI that starts with mongodb:// or mongodb+srv://')
  // The driver would take what follows a password's @ for the host, and drop what follows a #.
  const match = /[#\r\n]/.test(text) ? null : URI.exec(text)
  if (!match) throw new SyntaxError(`expected mongodb://user:password@host:port/database?options; ${ENCODING_HINT}`)
  const [, srv, username, password, database, query] = match
  return {
    isSrv: srv !== undefined,
    username: decoded(username),
    password: decoded(password),
    database: decoded(database),
    options: new Map(Array.from(new URLSearchParams(query), ([name, value]) => [name.toLowerCase(), value])),
  }
}

function decoded(text: string = ''): string | undefined {
  try {
    return decodeURIComponent(text) || undefined
  } catch {
    throw new SyntaxError(`it has a broken escape; ${ENCODING_HINT}`)
  }
}
