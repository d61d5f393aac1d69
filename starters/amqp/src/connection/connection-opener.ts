import type { Duplex } from 'node:stream'
import { setTimeout as sleep } from 'node:timers/promises'
import { connect, type Options } from 'amqplib'
import type { PemOptions, RemoteServer, SslReader } from 'vernal'
import type { RabbitConnection } from '../api/rabbit-connection.js'
import { parseAddress } from './rabbit-address.js'
import type { RabbitProperties } from './rabbit-properties.js'

const CLOSE_MILLIS = 2000

/** Opens amqplib's recovering connection, which takes the brokers in turn. */
export class ConnectionOpener {
  readonly #targets: Options.Connect[]
  readonly #tls: PemOptions | undefined
  readonly #timeoutMillis: number

  constructor(properties: RabbitProperties, ssl: SslReader) {
    const { host, port, username, password = 'guest', virtualHost, requestedHeartbeat } = properties
    const addresses = properties.addresses.map(parseAddress)
    // As in Spring, the first address speaks for all.
    const [first] = addresses
    this.#tls = ssl.client(
      properties.ssl,
      addresses.some(({ isTls }) => isTls),
    )
    this.#timeoutMillis = properties.connectionTimeout.millis
    this.#targets = (first ? addresses : [{ host, port }]).map((address) => ({
      protocol: this.#tls ? 'amqps' : 'amqp',
      hostname: address.host,
      port: address.port ?? (this.#tls ? 5671 : 5672),
      username: first?.username ?? username,
      password: first?.password ?? password,
      // amqplib unescapes it.
      vhost: encodeURIComponent(first?.virtualHost ?? virtualHost),
      heartbeat: Math.round(requestedHeartbeat.millis / 1000),
    }))
  }

  get address(): string {
    return this.#targets
      .map(({ hostname = '', port }) => `${hostname.includes(':') ? `[${hostname}]` : hostname}:${port}`)
      .join(', ')
  }

  /** The broker lists the connection under `name`. */
  async open(name: string, server: RemoteServer): Promise<RabbitConnection> {
    const targets = this.#targets
    // amqplib reads this object anew for each attempt.
    const target = { ...targets[0] }
    const connection = await connect(target, {
      ...this.#tls,
      noDelay: true,
      timeout: this.#timeoutMillis,
      clientProperties: { connection_name: name },
      recovery: { waitForConnect: false, initialMaxRetries: targets.length - 1, maxDelay: 2000 },
    })
    let attempts = 0
    connection.on('connect-failed', () => Object.assign(target, targets[++attempts % targets.length]))
    // Each error closes the connection too, and is logged then.
    connection.on('error', () => undefined)
    // A broker that hangs answers no goodbye, and its socket would stay open for good.
    let socket: Duplex | undefined
    const cutOff = (): unknown => socket?.on('error', () => undefined).destroy(new Error('The connection was cut off.'))
    connection.on('connect', (model) => {
      socket = Reflect.get(model.connection, 'stream')
    })
    connection.on('disconnect', cutOff)
    await connection.waitForConnect()
    connection.on('reconnect-scheduled', ({ error }) => server.noteUnavailable(error))
    connection.on('connect', () => server.noteAvailable())
    return Object.assign(connection, {
      async [Symbol.asyncDispose](): Promise<void> {
        await Promise.race([connection.close(), sleep(CLOSE_MILLIS, undefined, { ref: false })])
        cutOff()
      },
    })
  }
}
