import type { DatabaseVendor } from '../vendor.js'

/** Why a URL cannot be used. Its texts quote no value from the URL, since any part may be a misplaced password. */
export class UrlProblem extends Error {
  readonly fix: string

  constructor(reason: string, fix: string) {
    super(reason)
    this.fix = fix
  }
}

export interface ServerUrl {
  readonly host: string
  readonly port: number | undefined
  readonly database: string
  readonly username: string
  readonly password: string
  readonly parameters: URLSearchParams
}

const VENDORS = new Map<string, DatabaseVendor>([
  ['postgres', 'postgresql'],
  ['postgresql', 'postgresql'],
  ['mysql', 'mysql'],
  ['mariadb', 'mysql'],
  ['sqlite', 'sqlite'],
])
const SCHEME = /^(?:jdbc:)?([a-z\d]+):/i
const SERVER = /^\/\/(?:([^/?#]*)@)?(?:\[([\da-f:.]+)\]|([^\s:/?#,@[\]]*))(?::(\d+))?(?:\/([^/?#@;]*))?(?:\?([^#]*))?$/i
const SERVER_FORM =
  'Write it as scheme://user:password@host:port/database?name=value, with one host. Percent-encode any / ? # or % in a password, or put it in vernal.datasource.password.'

/** The kind of database that a `vernal.datasource.url` is for. No URL means the embedded one. */
export function vendorOfUrl(url: string): DatabaseVendor | undefined {
  return url.trim() === '' ? 'sqlite' : VENDORS.get(SCHEME.exec(url.trim())?.[1]?.toLowerCase() ?? '')
}

export function parseServerUrl(url: string): ServerUrl {
  const match = SERVER.exec(url.trim().replace(SCHEME, ''))
  const [, login = '', ipv6, host = '', port, database = '', query] = match ?? []
  const parameters = new URLSearchParams(query)
  // A name that is no word is the rest of a password with a question mark in it.
  if (!match || [...parameters.keys()].some((name) => !/^[\w.-]+$/.test(name)))
    throw new UrlProblem('it is not a well-formed URL', SERVER_FORM)
  if (port !== undefined && (Number(port) < 1 || Number(port) > 65535))
    throw new UrlProblem('its port is not from 1 to 65535', SERVER_FORM)
  const [username = '', ...password] = login.split(':')
  return {
    host: ipv6 ?? decode(host),
    port: port === undefined ? undefined : Number(port),
    database: decode(database),
    username: decode(username),
    password: decode(password.join(':')),
    parameters,
  }
}

/** The path of the file, or nothing for a database in memory. */
export function parseSqliteUrl(url: string): string | undefined {
  const path = url
    .trim()
    .replace(SCHEME, '')
    .replace(/^(file:)?(\/\/)?/i, '')
  if (path.includes('?')) throw new UrlProblem('a sqlite: URL takes no parameters', 'Write it as sqlite:data/app.db.')
  return path === '' || path === ':memory:' ? undefined : path
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text)
  } catch {
    throw new UrlProblem('it has a % that starts no valid escape', SERVER_FORM)
  }
}
