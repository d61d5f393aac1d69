import type { Client } from '@elastic/elasticsearch'
import { type Environment, RemoteServer, type SslReader, StartupError } from 'vernal'
import type { ElasticsearchProperties } from './elasticsearch-properties.js'
import { ELASTICSEARCH, PREFIX } from './elasticsearch-server.js'
import { type NodeUri, parseNodeUri } from './node-uri.js'

/** The library's ES module does not export this type. */
type ClientOptions = ConstructorParameters<typeof Client>[0]

/** The client's options. Keys that contradict one another are refused, since the client would silently pick one. */
export function clientOptions(
  properties: ElasticsearchProperties,
  ssl: SslReader,
  environment: Environment,
): ClientOptions & { nodes: string[] } {
  const uris = properties.uris.map(parseNodeUri)
  const tls = ssl.client(properties.ssl)
  if (tls && uris.some(({ isTls }) => isTls === false)) {
    const names = ['uris', 'ssl.enabled', 'ssl.trust-certificate', 'ssl.certificate']
    const fix = `Write https:// in ${PREFIX}.uris, or set ${PREFIX}.ssl.enabled to false.`
    throw refusal(environment, names, `${PREFIX}.ssl asks for TLS, and a node has http://.`, fix)
  }
  if (properties.ssl.enabled === false && uris.some(({ isTls }) => isTls))
    throw refusal(
      environment,
      ['uris', 'ssl.enabled'],
      'TLS is switched off, and a node has https://.',
      `Remove ${PREFIX}.ssl.enabled, or write http://.`,
    )

  const prefix = trimSlashes(properties.pathPrefix ?? '')
  if (prefix && uris.some(({ path }) => !['', prefix].includes(trimSlashes(path))))
    throw refusal(
      environment,
      ['uris', 'path-prefix'],
      `A node has another path than ${PREFIX}.path-prefix.`,
      'Give the path in one place.',
    )
  // Without their logins, which the client would quote in its errors.
  const nodes = uris.map(({ isTls = tls !== undefined, host, path }) => {
    return new URL(`${isTls ? 'https' : 'http'}://${host}/${prefix || trimSlashes(path)}`).href
  })
  return {
    nodes: [...new Set(nodes)],
    auth: authOf(properties, uris, environment),
    tls,
    agent: { connectTimeout: properties.connectionTimeout.millis } as ClientOptions['agent'],
    requestTimeout: properties.socketTimeout.millis,
    // The header that Elastic collects statistics of use from.
    enableMetaHeader: false,
  }
}

function authOf(
  { username, password, apiKey }: ElasticsearchProperties,
  uris: readonly NodeUri[],
  environment: Environment,
): ClientOptions['auth'] {
  const names = ['uris', 'username', 'password', 'api-key']
  if (Boolean(username) !== Boolean(password)) {
    const problem = `The login for Elasticsearch has no ${username ? 'password' : 'user name'}.`
    throw refusal(environment, names, problem, `Set ${PREFIX}.${username ? 'password' : 'username'}.`)
  }
  const logins = [
    ...(username && password ? [{ username, password }] : []),
    ...(apiKey?.trim() ? [{ apiKey: apiKey.trim() }] : []),
    ...uris.flatMap(({ login }) => login ?? []),
  ]
  if (new Set(logins.map((login) => JSON.stringify(login))).size <= 1) return logins[0]
  throw refusal(
    environment,
    names,
    'There are different logins for Elasticsearch.',
    'Keep one. It is used for all nodes.',
  )
}

function trimSlashes(path: string): string {
  return path.split('/').filter(Boolean).join('/')
}

function refusal(environment: Environment, names: readonly string[], problem: string, fix: string): StartupError {
  const place = RemoteServer.placeOf(ELASTICSEARCH, names, environment)
  return new StartupError({ code: 'INVALID_ELASTICSEARCH_SETTINGS', problem, place, fix })
}
