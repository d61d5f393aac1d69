import { isIPv6 } from 'node:net'
import type { MongoClientOptions } from 'mongodb'
import type { Environment, Logger, SslReader } from 'vernal'
import type { MongoProperties } from './mongo-properties.js'
import { invalidSettings, PREFIX } from './mongo-server.js'
import { type MongoUri, parseMongoUri } from './mongo-uri.js'

/** What a client is made from. */
export interface ClientSettings {
  readonly uri: string
  readonly options: MongoClientOptions
  /** Whether the user has said how long to wait for a server. */
  readonly waitsForServer: boolean
}

const DEFAULT_DATABASE = 'test'

/** The URI has the last word, and the keys supply what it leaves out. A key that it overrides gets a warning. */
export function clientSettings(
  properties: MongoProperties,
  ssl: SslReader,
  environment: Environment,
  logger: Logger,
): ClientSettings {
  const given = properties.uri?.trim()
  const text = given || uriFromKeys(properties)
  const uri = parseMongoUri(text)
  const noteOverridden = (name: string): void =>
    logger.warn('%s.%s has no effect, because the URI overrides it', PREFIX, name)
  function choose(name: string, fromUri: string | undefined, fromKey: string | undefined): string | undefined {
    if (fromUri && fromKey && fromUri !== fromKey) noteOverridden(name)
    return fromUri || fromKey || undefined
  }

  for (const name of given ? ['protocol', 'host', 'port', 'additional-hosts'] : [])
    if (environment.has(`${PREFIX}.${name}`)) noteOverridden(name)
  if (!uri.database && !properties.database)
    logger.warn('The URI names no database, so the Db bean is "%s". Set %s.database', DEFAULT_DATABASE, PREFIX)
  if (asksForTls(uri) && properties.ssl.enabled === false) noteOverridden('ssl.enabled')

  const username = choose('username', uri.username, properties.username)
  const password = choose('password', uri.password, properties.password)
  // Other mechanisms, such as X.509, have no password.
  if (password ? !username : username && !uri.options.has('authmechanism')) {
    const problem = `The login for MongoDB has no ${username ? 'password' : 'user name'}.`
    throw invalidSettings(
      environment,
      ['uri', 'username', 'password'],
      problem,
      `Set ${PREFIX}.${username ? 'password' : 'username'}.`,
    )
  }
  const tls = ssl.client(properties.ssl, asksForTls(uri))
  const twice = 'is set, and so is a file for it in the URI'
  if (tls?.ca && uri.options.has('tlscafile')) throw ssl.refuse('trust-certificate', twice, 'Remove it or tlsCAFile.')
  if (tls?.cert && uri.options.has('tlscertificatekeyfile'))
    throw ssl.refuse('certificate', twice, 'Remove it or tlsCertificateKeyFile.')
  const passphrase = choose(
    'ssl.key-password',
    uri.options.get('tlscertificatekeyfilepassword'),
    properties.ssl.keyPassword,
  )

  const options: MongoClientOptions = {
    auth: username ? { username, password } : undefined,
    authSource: choose('authentication-database', uri.options.get('authsource'), properties.authenticationDatabase),
    replicaSet: choose('replica-set-name', uri.options.get('replicaset'), properties.replicaSetName),
    ...(tls && { tls: true, ...tls, passphrase }),
  }
  return { uri: text, options, waitsForServer: uri.options.has('serverselectiontimeoutms') }
}

/** The database that the settings name, if they do. */
export function databaseOf({ database, uri }: MongoProperties): string | undefined {
  return database || (uri?.trim() ? parseMongoUri(uri.trim()).database : undefined)
}

function uriFromKeys({ protocol, host, port, additionalHosts, database }: MongoProperties): string {
  const first = `${isIPv6(host) ? `[${host}]` : host}${port ? `:${port}` : ''}`
  return `${protocol}://${[first, ...additionalHosts].join(',')}/${encodeURIComponent(database || DEFAULT_DATABASE)}`
}

/** Given only a file such as `tlsCAFile`, the driver would pass it over and connect in plain text. */
function asksForTls({ isSrv, options }: MongoUri): boolean {
  const choice = options.get('tls') ?? options.get('ssl')
  return choice ? choice === 'true' : isSrv || [...options.keys()].some((name) => /^tls.*file$/.test(name))
}
