import { Client, ReconnectionTimeMode, type StompHeaders } from '@stomp/stompjs'
import type { RemoteServer, SslReader } from 'vernal'
import type { StompClient } from '../api/stomp-client.js'
import { parseBrokerUrl } from './broker-url.js'
import { observe } from './client-events.js'
import type { ActiveMqProperties } from './jms-properties.js'
import { type SocketOptions, StompSocket } from './stomp-socket.js'

const MISSED_BEATS = 3

/** Opens stompjs's client, which reconnects by itself, and takes the brokers in turn. */
export class ClientOpener {
  readonly #properties: ActiveMqProperties
  readonly #targets: SocketOptions[]

  constructor(properties: ActiveMqProperties, ssl: SslReader) {
    const addresses = parseBrokerUrl(properties.brokerUrl ?? 'stomp://localhost')
    const tls = ssl.client(
      properties.ssl,
      addresses.some(({ isTls }) => isTls),
    )
    this.#properties = properties
    this.#targets = addresses.map(({ host, port = tls ? 61614 : 61613 }) => ({
      host,
      port,
      tls,
      timeoutMillis: properties.connectionTimeout.millis,
      heartbeatMillis: Math.round(properties.heartbeat.millis),
    }))
  }

  get address(): string {
    return this.#targets.map(({ host, port }) => `${host.includes(':') ? `[${host}]` : host}:${port}`).join(', ')
  }

  async open(clientId: string | undefined, server: RemoteServer): Promise<StompClient> {
    const { user, password, heartbeat, closeTimeout } = this.#properties
    const targets = this.#targets
    let attempts = 0
    const client = new Client({
      webSocketFactory: () => new StompSocket(targets[attempts++ % targets.length] as SocketOptions),
      connectHeaders: escaped({ login: user, passcode: password, 'client-id': clientId }),
      heartbeatIncoming: Math.round(heartbeat.millis),
      heartbeatOutgoing: Math.round(heartbeat.millis) * MISSED_BEATS,
      heartbeatToleranceMultiplier: MISSED_BEATS,
      reconnectDelay: 100,
      maxReconnectDelay: 2000,
      reconnectTimeMode: ReconnectionTimeMode.EXPONENTIAL,
    })
    await this.#activate(client, server)
    return Object.assign(client, {
      /** The broker confirms the goodbye after all that came before it, unless it hangs. */
      async [Symbol.asyncDispose](): Promise<void> {
        const cutOff = setTimeout(() => client.forceDisconnect(), closeTimeout.millis)
        await client.deactivate()
        clearTimeout(cutOff)
      },
    })
  }

  /** Rejects once each broker has failed. After a first connection, outages are only logged. */
  #activate(client: Client, server: RemoteServer): Promise<void> {
    const firstReasons: string[] = []
    let reason: string | undefined
    let hasConnected = false
    return new Promise((resolve, reject) => {
      observe(client, 'onWebSocketError', ({ message, code }: NodeJS.ErrnoException) => {
        reason ??= message || code
      })
      observe(client, 'onHeartbeatLost', () => {
        reason ??= 'its heartbeats have stopped'
      })
      observe(client, 'onStompError', ({ headers }) => {
        if (client.connected) return
        reason ??= headers.message
        client.forceDisconnect()
      })
      observe(client, 'onConnect', () => {
        hasConnected = true
        resolve(server.noteAvailable())
      })
      observe(client, 'onWebSocketClose', () => {
        const text = reason ?? 'it has closed the connection'
        reason = undefined
        if (!client.active) return
        if (hasConnected) return server.noteUnavailable(new Error(text))
        if (firstReasons.push(text) < this.#targets.length) return
        void client.deactivate()
        reject(new Error([...new Set(firstReasons)].join('; ')))
      })
      client.activate()
    })
  }
}

/** ActiveMQ unescapes the headers of a login too, which stompjs sends as they are. */
function escaped(headers: Record<string, string | undefined>): StompHeaders {
  return Object.fromEntries(
    Object.entries(headers).flatMap(([name, value]) =>
      value ? [[name, value.replaceAll('\\', '\\\\').replaceAll('\n', '\\n')]] : [],
    ),
  )
}
