import { AsyncResource } from 'node:async_hooks'
import { type RequestContext, ResponseStatusException } from '@vernal/starter-web'
import type { BeanMethod, Logger } from 'vernal'
import type { WebSocket } from 'ws'
import type { CloseStatus } from '../api/websocket-session.js'
import type { Endpoint } from './endpoint.js'
import { type ErrorMessage, errorMessageOf } from './error-message.js'
import { CLOSE, type SocketSession } from './socket-session.js'

/** With this many messages unhandled the socket is no longer read, so TCP holds the sender back. */
const MAX_WAITING = 16
const PROTOCOL_ERROR = 1002
/** The codes that ws closes with, by the codes of its errors. */
const VIOLATIONS: Readonly<Record<string, number>> = {
  WS_ERR_INVALID_UTF8: 1007,
  WS_ERR_TOO_MANY_BUFFERED_PARTS: 1008,
  WS_ERR_UNSUPPORTED_MESSAGE_LENGTH: 1009,
  WS_ERR_UNSUPPORTED_DATA_PAYLOAD_LENGTH: 1009,
}

interface Parts {
  readonly socket: WebSocket
  readonly session: SocketSession
  readonly endpoint: Endpoint
  readonly context: RequestContext
  readonly logger: Logger
}

/** Calls a connection's handlers, one at a time and in order. */
export class Conversation {
  readonly #parts: Parts
  #last: Promise<void> = Promise.resolve()
  #waiting = 0

  constructor(parts: Parts) {
    this.#parts = parts
  }

  /** Resolves when the close handler has finished. Every handler runs in the asynchronous context of this call. */
  async run(): Promise<void> {
    const { socket, session, endpoint, logger } = this.#parts
    const caller = new AsyncResource('WebSocketConversation')
    let violation: CloseStatus | undefined
    socket.on('error', (error: NodeJS.ErrnoException) => {
      logger.debug('A socket has broken the protocol or a limit: %s', error.message)
      violation ??= { code: VIOLATIONS[error.code ?? ''] ?? PROTOCOL_ERROR, reason: error.message }
    })
    socket.on('message', (data: Buffer, isBinary) => caller.runInAsyncScope(this.#receive, this, data, isBinary))
    const closing = new Promise<CloseStatus>((resolve) => {
      socket.once('close', (code, reason) => resolve({ code, reason: reason.toString() }))
    })
    this.#last = this.#last.then(() => this.#open())
    const status = await closing
    await this.#last
    const { close } = endpoint
    await close?.invoke(session, session.closedWith ?? violation ?? status).catch((error) => this.#log(error, close))
  }

  async #open(): Promise<void> {
    const { session, endpoint } = this.#parts
    try {
      await endpoint.open?.invoke(session)
    } catch (error) {
      const { status, message } = this.#explain(error, endpoint.open)
      session.close(status < 500 ? CLOSE.policy : CLOSE.serverError, message)
    }
  }

  #receive(data: Buffer, isBinary: boolean): void {
    const { socket, session } = this.#parts
    if (!session.takesMessages) return
    if (++this.#waiting >= MAX_WAITING) socket.pause()
    this.#last = this.#last.then(async () => {
      await this.#handle(data, isBinary)
      if (--this.#waiting === 0 && socket.isPaused) socket.resume()
    })
  }

  async #handle(data: Buffer, isBinary: boolean): Promise<void> {
    const { session, endpoint, context } = this.#parts
    if (!session.takesMessages) return
    const handler = isBinary ? endpoint.binary : endpoint.text
    try {
      if (!handler)
        throw new ResponseStatusException(415, `This socket takes no ${isBinary ? 'binary' : 'text'} messages.`)
      await handler.method.invoke(session, await handler.read(data, context))
    } catch (error) {
      session.send(this.#explain(error, handler?.method))
    }
  }

  #explain(error: unknown, method: BeanMethod | undefined): ErrorMessage {
    const answer = errorMessageOf(error)
    if (answer.status >= 500) this.#log(error, method)
    return answer
  }

  #log(err: unknown, method: BeanMethod | undefined): void {
    this.#parts.logger.error({ err }, '%s() failed', method?.label)
  }
}
