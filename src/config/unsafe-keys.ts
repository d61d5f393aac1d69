import { readBoolean } from './binding/plain-values.js'
import type { Entry } from './entry.js'
import { parseKey, skipPrefix } from './key.js'
import type { Settings } from './settings.js'

/** Keys of Spring's that ask for protection or for a change to a database, so that passing one over does harm. */
interface UnsafeKeys {
  readonly prefix: string
  /** What to use in their place. */
  readonly advice: string
  /** A key that switches the whole feature off with `false`, after which nothing is asked for. */
  readonly switch?: string
}

const SERVER_TLS =
  'Name the files in server.ssl.certificate and server.ssl.certificate-private-key, or in server.ssl.key-store, and the authority for clients in server.ssl.trust-certificate.'
const MIGRATION = 'vernal.sql.migration'
const migration = (names: readonly string[], advice: string): UnsafeKeys[] =>
  names.map((name) => ({ prefix: `${MIGRATION}${name && `.${name}`}`, advice, switch: `${MIGRATION}.enabled` }))

/** In our spelling. The first that fits counts. */
const UNSAFE: readonly UnsafeKeys[] = [
  {
    prefix: 'server.ssl.ciphers',
    advice: 'Start Node with --tls-cipher-list, or limit the versions in server.ssl.enabled-protocols.',
    switch: 'server.ssl.enabled',
  },
  { prefix: 'server.ssl', advice: SERVER_TLS, switch: 'server.ssl.enabled' },
  {
    prefix: 'management.server.ssl',
    advice: 'The management port speaks plain HTTP. Leave management.server.port out, or put a proxy in front of it.',
    switch: 'management.server.ssl.enabled',
  },
  {
    prefix: 'vernal.ssl',
    advice: `There are no SSL bundles. ${SERVER_TLS} A database or Redis takes TLS from its URL.`,
  },
  ...['data.redis', 'mongodb', 'rabbitmq', 'activemq', 'mail'].map((name) => ({
    prefix: `vernal.${name}.ssl`,
    advice: `Set vernal.${name}.ssl.enabled, and name a private authority's PEM file in vernal.${name}.ssl.trust-certificate.`,
    switch: `vernal.${name}.ssl.enabled`,
  })),
  ...['ssl', 'restclient.ssl'].map((name) => ({
    prefix: `vernal.elasticsearch.${name}`,
    advice: 'Write https:// in the URIs, and name a private authority in vernal.elasticsearch.ssl.trust-certificate.',
  })),
  {
    prefix: 'vernal.datasource.hikari.data-source-properties.ssl',
    advice: 'Put sslmode into vernal.datasource.url.',
  },
  ...['sslmode', 'use-ssl', 'require-ssl', 'sslrootcert'].map((name) => ({
    prefix: `vernal.datasource.hikari.data-source-properties.${name}`,
    advice: 'Put sslmode and sslrootcert into vernal.datasource.url.',
  })),
  {
    prefix: 'vernal.datasource.hikari.read-only',
    advice: 'Connect as a user who may only read, or use @Transactional({ readOnly: true }).',
    switch: 'vernal.datasource.hikari.read-only',
  },
  {
    prefix: 'server.tomcat.remoteip',
    advice: 'Set server.forward-headers-strategy, and name the proxies in server.trusted-proxies.',
  },
  {
    prefix: 'management.endpoints.enabled-by-default',
    advice: 'Set management.endpoints.access.default to none or unrestricted.',
  },
  {
    prefix: 'vernal.security.oauth2.resourceserver.opaquetoken',
    advice: 'Define a JwtDecoder bean that asks the introspection endpoint.',
  },
  ...['oauth2.authorizationserver', 'saml2'].map((name) => ({
    prefix: `vernal.security.${name}`,
    advice:
      'Sign in by form, by HTTP Basic, at an OpenID provider, or by the tokens of vernal.security.oauth2.resourceserver.jwt.',
  })),
  { prefix: 'vernal.security', advice: '`npx vernal explain vernal.security` lists the keys that there are.' },
  { prefix: 'security.require-ssl', advice: 'Set vernal.security.require-https.', switch: 'security.require-ssl' },
  ...migration(['url', 'user', 'password'], 'Migrations use the login and database of vernal.datasource.url.'),
  ...migration([''], `\`npx vernal explain ${MIGRATION}\` lists the keys that there are.`),
  {
    prefix: 'vernal.liquibase',
    advice: `Changelogs are not read. Write the changes as SQL files in resources/db/migration, and give an existing database a ${MIGRATION}.baseline-version.`,
    switch: 'vernal.liquibase.enabled',
  },
]

/** Keys that ask for what happens anyway, if they have this value, and keys that cannot matter. */
const HARMLESS: readonly (readonly [key: string, value?: RegExp])[] = [
  ['server.ssl.key-store-type', /^pkcs12$/i],
  ['server.ssl.protocol', /^tls$/i],
  ['management.endpoints.enabled-by-default', /^true$/i],
  [`${MIGRATION}.clean-disabled`],
  [`${MIGRATION}.validate-on-migrate`, /^true$/i],
  [`${MIGRATION}.validate-migration-naming`],
  [`${MIGRATION}.baseline-description`],
  [`${MIGRATION}.installed-by`],
  [`${MIGRATION}.create-schemas`, /^true$/i],
  [`${MIGRATION}.sql-migration-prefix`, /^V$/],
  [`${MIGRATION}.sql-migration-separator`, /^__$/],
  [`${MIGRATION}.sql-migration-suffixes`, /^\.sql$/],
  [`${MIGRATION}.repeatable-sql-migration-prefix`, /^R$/],
]

/** For an entry that nothing reads: what to use in its place, if it is not safe to pass it over. */
export function alternativeTo(entry: Entry, settings: Settings): string | undefined {
  const isBelow = (prefix: string): boolean => skipPrefix(entry.path, parseKey(prefix)) !== undefined
  const textOf = (other: Entry | undefined): string => (other && settings.tryResolve(other)?.text.trim()) ?? ''
  const unsafe = entry.text === '' ? undefined : UNSAFE.find(({ prefix }) => isBelow(prefix))
  if (!unsafe) return undefined
  if (unsafe.switch && readBoolean(textOf(settings.peek(unsafe.switch).values.at(-1)?.entry)) === false)
    return undefined
  return HARMLESS.some(([key, value]) => isBelow(key) && (value?.test(textOf(entry)) ?? true))
    ? undefined
    : unsafe.advice
}
