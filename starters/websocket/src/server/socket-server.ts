import { type HttpSession, type RequestContext, ResponseStatusException } from '@vernal/starter-web'
import type { CurrentTransaction, DataSize, Duration, Logger } from 'vernal'
import type { WebSocket } from 'ws'
import { Conversation } from '../connection/conversation.js'
import type { Endpoint } from '../connection/endpoint.js'
import { keepHeartbeat } from '../connection/heartbeat.js'
import type { LoginWatch } from '../connection/login-watch.js'
import { CLOSE, SocketSession } from '../connection/socket-session.js'
import type { Topics } from '../topics/topics.js'
import { isAllowedOrigin } from './origins.js'
import type { Upgrades } from './upgrades.js'

const SHUTTING_DOWN = 'The server is shutting down.'

interface Parts {
  readonly upgrades: Upgrades
  readonly topics: Topics
  readonly logins: LoginWatch
  readonly transaction: CurrentTransaction | undefined
  readonly logger: Logger
  readonly settings: {
    readonly allowedOrigins: readonly string[]
    readonly maxBacklog: DataSize
    readonly heartbeatInterval: Duration
    readonly closeTimeout: Duration
  }
}

interface Connection {
  readonly socket: WebSocket
  readonly closed: Promise<unknown>
  /** Resolves after its close handler. */
  readonly finished: Promise<void>
}

/** Judges the handshakes that have passed the web layer, and keeps the open connections. */
export class SocketServer {
  readonly #parts: Parts
  readonly #connections = new Map<SocketSession, Connection>()
  #isClosing = false

  constructor(parts: Parts) {
    this.#parts = parts
  }

  async accept(context: RequestContext, endpoint: Endpoint): Promise<void> {
    const { upgrades, logins, settings, transaction, logger } = this.#parts
    const { request, reply } = context
    if (this.#isClosing) throw new ResponseStatusException(503, SHUTTING_DOWN)
    if (!upgrades.isHandshake(request)) {
      const headers: Record<string, string> = request.raw.httpVersionMajor === 1 ? { upgrade: 'websocket' } : {}
      const reason = 'This is a WebSocket. Connect over HTTP/1.1, and let any proxy pass on Upgrade and Connection.'
      throw new ResponseStatusException(426, reason, { headers })
    }
    if (!isAllowedOrigin(request, settings.allowedOrigins)) {
      logger.debug('Refused the origin %j at the host %j.', request.headers.origin, request.host)
      throw new ResponseStatusException(403, 'This origin is not in vernal.websocket.allowed-origins.')
    }
    const httpSession = await logins.sessionOf(context)
    upgrades.acceptWhenSent(reply, (socket) => {
      const run = (): Promise<void> => this.#converse(socket, endpoint, context, httpSession)
      // A filter may have put the handshake into a transaction, which ends long before the socket does.
      return transaction ? transaction.outside(run) : run()
    })
  }

  /** Resolves when the sockets have closed, which is within the close timeout. */
  async closeAll(): Promise<void> {
    this.#isClosing = true
    for (const session of this.#connections.keys()) session.leave(CLOSE.goingAway, SHUTTING_DOWN)
    // ws has no timeout for a client that has closed its own half, and does not read the rest.
    const deadline = setTimeout(() => {
      for (const { socket } of this.#connections.values()) socket.terminate()
    }, this.#parts.settings.closeTimeout.millis)
    await Promise.all(Array.from(this.#connections.values(), ({ closed }) => closed))
    clearTimeout(deadline)
  }

  async awaitHandlers(): Promise<void> {
    await Promise.all(Array.from(this.#connections.values(), ({ finished }) => finished))
  }

  async #converse(
    socket: WebSocket,
    endpoint: Endpoint,
    context: RequestContext,
    httpSession: HttpSession | undefined,
  ): Promise<void> {
    const { topics, logins, settings, logger } = this.#parts
    const session = new SocketSession(socket, context, topics, settings.maxBacklog)
    const closed = new Promise((resolve) => socket.once('close', resolve))
    const finished = new Conversation({ socket, session, endpoint, context, logger }).run()
    this.#connections.set(session, { socket, closed, finished })
    keepHeartbeat(socket, settings.heartbeatInterval)
    socket.once('close', logins.watch(session, httpSession))
    if (this.#isClosing) session.leave(CLOSE.goingAway, SHUTTING_DOWN)
    await finished
    this.#connections.delete(session)
  }
}
