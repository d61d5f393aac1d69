import { isIP } from 'node:net'
import type { RedisOptions } from 'ioredis'
import type { SslReader } from 'vernal'
import type { RedisProperties } from './redis-properties.js'
import { parseRedisUrl } from './redis-url.js'

type ClientOptions = Omit<RedisOptions, 'replyMapping'>

const RETRY_STEP_MILLIS = 50
const LONGEST_RETRY_MILLIS = 500

/** Options under which no command outlasts the timeout, and the client never stops reconnecting. */
export function clientOptions(properties: RedisProperties, ssl: SslReader): ClientOptions {
  const url = properties.url ? parseRedisUrl(properties.url) : undefined
  const { host, port } = url ?? properties
  const tls = ssl.client(properties.ssl, url?.isTls)
  return {
    host,
    port,
    username: url?.username ?? properties.username,
    password: url?.password ?? properties.password,
    db: url?.database ?? properties.database,
    connectionName: properties.clientName,
    // Node sends no server name unless told to, and hosted servers route by it.
    tls: tls && { ...tls, servername: isIP(host) ? undefined : host },
    lazyConnect: true,
    connectTimeout: properties.connectTimeout.millis,
    commandTimeout: properties.timeout.millis,
    // A peer that vanished closes nothing, so silence has to end the connection.
    socketTimeout: properties.timeout.millis,
    // Nor would it answer a polite close, which would hold up the process's exit.
    disconnectTimeout: 0,
    retryStrategy: (attempt: number): number => Math.min(attempt * RETRY_STEP_MILLIS, LONGEST_RETRY_MILLIS),
    // After a failover the connection leads to a replica, and a new one to whichever server has the name now.
    reconnectOnError: ({ message }: Error): boolean => /(^|\s-)(READONLY|MASTERDOWN) /.test(message),
    // Commands wait for one attempt to reconnect, so none pile up. One that may have run is never sent again.
    maxRetriesPerRequest: 0,
    autoResendUnfulfilledCommands: false,
  }
}
