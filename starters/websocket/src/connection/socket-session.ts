import { randomUUID } from 'node:crypto'
import type { RequestContext } from '@vernal/starter-web'
import type { DataSize } from 'vernal'
import type { WebSocket } from 'ws'
import { type CloseStatus, WebSocketSession } from '../api/websocket-session.js'
import { type Frame, frameOf } from '../topics/frame.js'
import { requireTopic, type Subscriber, type Topics } from '../topics/topics.js'

export const CLOSE = { normal: 1000, goingAway: 1001, policy: 1008, serverError: 1011, tryLater: 1013 } as const
const MAX_REASON_BYTES = 123

/** The sending side of a connection. */
export class SocketSession extends WebSocketSession implements Subscriber {
  readonly id: string = randomUUID()
  readonly pathVariables: Readonly<Record<string, string>>
  readonly query: URLSearchParams
  readonly principal: { readonly name: string } | undefined
  readonly attributes: Map<string, unknown>
  readonly #socket: WebSocket
  readonly #topics: Topics
  readonly #maxBacklog: number
  readonly #subscribed = new Set<string>()
  #closedWith: CloseStatus | undefined
  #takesMessages = true

  constructor(
    socket: WebSocket,
    { request, principal, attributes }: RequestContext,
    topics: Topics,
    maxBacklog: DataSize,
  ) {
    super()
    this.pathVariables = { ...(request.params as Record<string, string>) }
    this.query = new URLSearchParams(/\?.*/s.exec(request.url)?.[0])
    this.principal = principal
    this.attributes = attributes
    this.#socket = socket
    this.#topics = topics
    this.#maxBacklog = maxBacklog.bytes
    // Each ping is answered, so a client that never reads could pile up pongs.
    socket.on('ping', () => this.#closeIfBehind())
    socket.once('close', () => {
      for (const topic of this.#subscribed) this.unsubscribe(topic)
    })
  }

  get isOpen(): boolean {
    return this.#socket.readyState === this.#socket.OPEN
  }

  /** Set if this side closed first. */
  get closedWith(): CloseStatus | undefined {
    return this.#closedWith
  }

  /** Whether what has arrived is still to be handled, as it is after the client's own close. */
  get takesMessages(): boolean {
    return this.#takesMessages
  }

  send(message: unknown): void {
    this.deliver(frameOf(message))
  }

  deliver({ data, isBinary }: Frame): void {
    this.#closeIfBehind()
    if (this.isOpen) this.#socket.send(data, { binary: isBinary })
  }

  subscribe(topic: string): void {
    requireTopic(topic)
    if (!this.isOpen) return
    this.#subscribed.add(topic)
    this.#topics.add(topic, this)
  }

  unsubscribe(topic: string): void {
    requireTopic(topic)
    this.#subscribed.delete(topic)
    this.#topics.remove(topic, this)
  }

  close(code: number = CLOSE.normal, reason: string = ''): void {
    const isSendable = (code >= 1000 && code <= 1014 && (code < 1004 || code > 1006)) || (code >= 3000 && code <= 4999)
    if (!Number.isInteger(code) || !isSendable)
      throw new RangeError(`A socket cannot be closed with the code ${code}. Use 1000, or one from 4000 to 4999.`)
    this.#takesMessages = false
    this.leave(code, reason)
  }

  /** Closes, and lets the messages that have arrived be handled. */
  leave(code: number, reason: string): void {
    if (!this.isOpen) return
    const { read } = new TextEncoder().encodeInto(reason, new Uint8Array(MAX_REASON_BYTES))
    this.#closedWith = { code, reason: reason.slice(0, read) }
    this.#socket.close(code, this.#closedWith.reason)
  }

  #closeIfBehind(): void {
    if (this.#socket.bufferedAmount > this.#maxBacklog) this.leave(CLOSE.tryLater, 'The client reads too slowly.')
  }
}
