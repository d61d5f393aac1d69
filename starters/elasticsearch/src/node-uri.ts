/** A user and password. */
export interface Login {
  readonly username: string
  readonly password: string
}

/** What one of the `uris` says. */
export interface NodeUri {
  /** Nothing if it has no scheme. */
  readonly isTls: boolean | undefined
  /** With the port, if it has one. */
  readonly host: string
  readonly path: string
  readonly login: Login | undefined
}

/** A login needs its scheme and colon, which the rest of a password that was split at a comma lacks. */
const URI = /^(?:(https?):\/\/(?:([^:/?#@]+):([^/?#@]+)@)?)?([^\s/\\?#@]*[^\s/\\?#@:])(\/[^\s?#@]*)?$/i
const ENCODING_HINT = 'in a password, write @ / ? # , % as %40 %2F %3F %23 %2C %25'

/** @throws SyntaxError with a reason that quotes no part of the URI, since any part may be a misread password. */
export function parseNodeUri(text: string): NodeUri {
  const [, scheme, username, password, host, path = ''] = URI.exec(text.trim()) ?? []
  if (!host || !URL.canParse(`http://${host}`))
    throw new SyntaxError(`expected https://host:port, or https://user:password@host:port; ${ENCODING_HINT}`)
  const login = username && password ? { username: decoded(username), password: decoded(password) } : undefined
  return { isTls: scheme ? scheme.toLowerCase() === 'https' : undefined, host, path, login }
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text)
  } catch {
    throw new SyntaxError(`the login has a broken escape; ${ENCODING_HINT}`)
  }
}
