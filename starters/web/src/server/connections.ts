import type { Server, ServerResponse } from 'node:http'
import type { Http2Session, ServerHttp2Stream } from 'node:http2'
import { Server as NetServer, type Socket } from 'node:net'
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises'

const SWEEP_MILLIS = 25
/** How long a busy keep-alive client gets to send its next request, and be told that it is the last. */
const IDLE_GRACE_MILLIS = 500
const MAX_ACCEPTING_MILLIS = 1000
const SHORT_TURN_MILLIS = 0.5

/** Node keeps the response that is under way on its socket, and has no public way to ask for it. */
type HttpSocket = Socket & { _httpMessage?: ServerResponse | null }

/** A server's open connections: it drops those that stall, and ends the rest at shutdown. Requests pay nothing for it. */
export class Connections {
  readonly #server: Server
  readonly #timeout: number
  /** As they were accepted, which under TLS is before the handshake. */
  readonly #accepted = new Set<Socket>()
  readonly #speaking = new Set<HttpSocket>()
  readonly #sessions = new Set<Http2Session>()
  #arrivals = 0
  #isDraining = false

  constructor(server: Server, isSecure: boolean, timeoutMillis: number) {
    this.#server = server
    this.#timeout = timeoutMillis
    server.on('connection', (socket) => {
      this.#arrivals++
      keepWhileOpen(this.#accepted, socket)
    })
    server.on(isSecure ? 'secureConnection' : 'connection', (socket: Socket) => keepWhileOpen(this.#speaking, socket))
    server.on('session', (session: Http2Session) => {
      keepWhileOpen(this.#sessions, session)
      if (this.#isDraining) session.close()
      if (timeoutMillis > 0) this.#watchSession(session)
    })
    if (timeoutMillis > 0) {
      server.once('listening', () => {
        const timer = setInterval(() => this.#watchForStalls(), checkingInterval(timeoutMillis)).unref()
        server.once('close', () => clearInterval(timer))
      })
    }
  }

  /** Stops listening, and makes each connection end after the response that it is waiting for. */
  async drain(): Promise<void> {
    if (!this.#server.listening) return
    await this.#quietMoment()
    this.#isDraining = true
    // The HTTP server's own close() would drop keep-alive connections whose next request is on its way.
    NetServer.prototype.close.call(this.#server)
    for (const session of this.#sessions) session.close()
    for (const { _httpMessage: response } of this.#speaking) if (response) response.shouldKeepAlive = false
    for (let waited = 0; waited < IDLE_GRACE_MILLIS && this.#accepted.size > 0; waited += SWEEP_MILLIS)
      await sleep(SWEEP_MILLIS)
    if (this.#accepted.size > 0) this.#sweepUntilClosed()
  }

  destroy(): void {
    for (const socket of this.#accepted) socket.destroy()
  }

  /** Closing the port resets what the system has queued since Node last looked, so that should be nothing, and just now. */
  async #quietMoment(): Promise<void> {
    const deadline = performance.now() + MAX_ACCEPTING_MILLIS
    await nextTurn()
    for (let began = performance.now(); began < deadline; began = performance.now()) {
      const arrivals = this.#arrivals
      await nextTurn()
      if (arrivals === this.#arrivals && performance.now() - began < SHORT_TURN_MILLIS) return
    }
  }

  #sweepUntilClosed(): void {
    const server = this.#server
    const { closeIdleConnections } = server
    // Replaced on the server, since its close() calls this too.
    server.closeIdleConnections = (): void => {
      // Node calls a connection idle once its response has been ended, although that may still be on its way out.
      if (![...this.#speaking].some((socket) => socket.writableLength > 0)) closeIdleConnections?.call(server)
      // Nor does it count one that a browser has opened in advance and never used.
      for (const socket of [...this.#accepted, ...this.#speaking]) if (socket.bytesRead === 0) socket.destroy()
    }
    const sweep = setInterval(server.closeIdleConnections, SWEEP_MILLIS).unref()
    server.once('close', () => clearInterval(sweep))
  }

  /** A timeout on every socket would also end a slow handler or a quiet event stream. */
  #watchForStalls(): void {
    for (const socket of this.#speaking) {
      const response = socket._httpMessage
      if (!response) continue
      const waitsForClient = (!response.req.complete && !socket.isPaused()) || socket.writableLength > 0
      if (waitsForClient && !socket.timeout) socket.setTimeout(this.#timeout)
      else if (!waitsForClient && socket.timeout === this.#timeout) socket.setTimeout(0)
    }
  }

  #watchSession(session: Http2Session): void {
    const unused = setTimeout(() => session.destroy(), this.#timeout).unref()
    session.once('close', () => clearTimeout(unused))
    session.on('stream', (stream: ServerHttp2Stream) => {
      clearTimeout(unused)
      this.#watchStream(stream)
    })
  }

  #watchStream(stream: ServerHttp2Stream): void {
    stream.setTimeout(this.#timeout)
    stream.on('timeout', () => {
      const waitsForClient = (!stream.state.remoteClose && stream.readableLength === 0) || stream.bufferSize > 0
      if (waitsForClient) stream.destroy()
    })
  }
}

/** Timeouts are noticed within a quarter of their length. */
export function checkingInterval(timeoutMillis: number): number {
  return Math.ceil(Math.min(timeoutMillis / 4 || 1000, 1000))
}

function keepWhileOpen<T extends NodeJS.EventEmitter>(open: Set<T>, connection: T): void {
  open.add(connection)
  connection.once('close', () => open.delete(connection))
}
