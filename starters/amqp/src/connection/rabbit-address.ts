/** One broker. What its address leaves out comes from other keys. */
export interface RabbitAddress {
  readonly host: string
  readonly port: number | undefined
  readonly isTls: boolean
  readonly username: string | undefined
  readonly password: string | undefined
  readonly virtualHost: string | undefined
}

const ENCODING_HINT = 'in a password, write / ? # % , as %2F %3F %23 %25 %2C'

/** @throws SyntaxError with a reason that quotes no part of the text, since any part may be a misread password. */
export function parseAddress(written: string): RabbitAddress {
  const text = /^\s*[a-z][a-z\d+.-]*:\/\//i.test(written) ? written.trim() : `amqp://${written.trim()}`
  if (!/^amqps?:/i.test(text))
    throw new SyntaxError('expected host:port, or a URL that starts with amqp:// or amqps://')
  const url = URL.canParse(text) ? new URL(text) : undefined
  if (!url?.hostname || url.port === '0' || !/^(\/[^/@]*)?$/.test(url.pathname) || url.search || url.hash)
    throw new SyntaxError(`expected amqp://user:password@host:port/virtual-host, and nothing more; ${ENCODING_HINT}`)
  return {
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: url.port ? Number(url.port) : undefined,
    isTls: url.protocol === 'amqps:',
    username: decoded(url.username),
    password: decoded(url.password),
    virtualHost: decoded(url.pathname.slice(1)),
  }
}

function decoded(text: string): string | undefined {
  try {
    return decodeURIComponent(text) || undefined
  } catch {
    throw new SyntaxError(`the address has a broken escape; ${ENCODING_HINT}`)
  }
}
