import { type KeyPath, parseKey, skipPrefix } from './key.js'

/** Spring Boot's other spellings and ours. `.*` maps everything below a key; the first match counts. */
const SPELLINGS: readonly (readonly [string, string])[] = [
  ['vernal.resources.*', 'vernal.web.resources'],
  ['vernal.web.error.*', 'server.error'],
  ['vernal.mvc.apiversion.default-version', 'vernal.mvc.apiversion.default'],
  ['vernal.mvc.date-format', 'vernal.mvc.format.date'],
  ['vernal.mvc.locale-resolver', 'vernal.web.locale-resolver'],
  ['vernal.mvc.locale', 'vernal.web.locale'],
  ['vernal.jackson.serialization.indent-output', 'vernal.json.indent-output'],
  ['vernal.http.multipart.*', 'vernal.servlet.multipart'],
  ['vernal.profiles', 'vernal.config.activate.on-profile'],
  ['vernal.redis.*', 'vernal.data.redis'],
  // Left as it is, or its `database` would be taken for a misplaced key.
  ['vernal.data.mongodb.gridfs.*', 'vernal.data.mongodb.gridfs'],
  ['vernal.data.mongodb.*', 'vernal.mongodb'],
  ['vernal.flyway.*', 'vernal.sql.migration'],
  ['vernal.datasource.hikari.maximum-pool-size', 'vernal.datasource.pool.max-size'],
  ['vernal.datasource.hikari.connection-timeout', 'vernal.datasource.pool.connection-timeout'],
  ['vernal.datasource.hikari.idle-timeout', 'vernal.datasource.pool.idle-timeout'],
  ['vernal.datasource.hikari.max-lifetime', 'vernal.datasource.pool.max-lifetime'],
  ['vernal.jpa.hibernate.ddl-auto', 'vernal.orm.ddl-auto'],
  ['vernal.jpa.properties.hibernate.hbm2ddl.auto', 'vernal.orm.ddl-auto'],
  ['vernal.jpa.hibernate.naming.physical-strategy', 'vernal.orm.naming'],
  ['vernal.jpa.generate-ddl', 'vernal.orm.generate-ddl'],
  ['vernal.jpa.show-sql', 'vernal.orm.show-sql'],
  ['vernal.jpa.defer-datasource-initialization', 'vernal.orm.defer-datasource-initialization'],
  ['vernal.cache.redis.time-to-live', 'vernal.cache.time-to-live'],
  ['server.servlet.path', 'vernal.mvc.servlet.path'],
  ['server.servlet-path', 'vernal.mvc.servlet.path'],
  ['server.servlet.*', 'server'],
  ['server.max-http-header-size', 'server.max-http-request-header-size'],
  ['server.tomcat.connection-timeout', 'server.connection-timeout'],
  ['server.tomcat.keep-alive-timeout', 'server.keep-alive-timeout'],
  ['server.tomcat.accesslog.enabled', 'server.accesslog.enabled'],
  ['vernal.session.data.redis.*', 'vernal.session.redis'],
  ['springdoc.api-docs.*', 'vernal.openapi.api-docs'],
  ['springdoc.swagger-ui.*', 'vernal.openapi.swagger-ui'],
  ['logging.file', 'logging.file.name'],
  ['management.otlp.tracing.export.enabled', 'management.tracing.export.otlp.enabled'],
  ['management.otlp.tracing.*', 'management.opentelemetry.tracing.export.otlp'],
  ['management.health.mongo.enabled', 'management.health.mongodb.enabled'],
  ['management.port', 'management.server.port'],
]

const RULES = SPELLINGS.map(([from, to]) => ({
  from: parseKey(from.replace('.*', '')),
  below: from.endsWith('.*'),
  to: parseKey(to),
}))
const VERNAL = parseKey('vernal')

/** Rewrites a key to its current spelling. An empty value may be a section whose keys are all commented out. */
export function currentSpelling(written: KeyPath, isEmpty: boolean = false): KeyPath {
  const path = written[0]?.id === 'spring' && written.length > 1 ? [...VERNAL, ...written.slice(1)] : written
  for (const { from, below, to } of RULES) {
    const end = skipPrefix(path, from)
    if (end === undefined) continue
    if (below ? end < path.length : end === path.length && !isEmpty) return [...to, ...path.slice(end)]
  }
  return path
}

/** The path under which a key that code asks for is stored. */
export function pathOf(key: string): KeyPath {
  return currentSpelling(parseKey(key))
}

/** As `pathOf`, for a prefix. `vernal.profiles` with a value is an older spelling, but as a section it is itself. */
export function sectionPathOf(prefix: string): KeyPath {
  return prefix ? pathOf(`${prefix}._`).slice(0, -1) : []
}
