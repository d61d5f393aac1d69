import { EventEmitter } from 'node:events'
import type { IncomingMessage, Server, ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import fastifyWebsocket from '@fastify/websocket'
import type { FastifyReply, FastifyRequest, WebServer } from '@vernal/starter-web'
import type { WebSocket, WebSocketServer } from 'ws'

/** Node keeps the response that is under way on its socket, and has no public way to ask for it. */
type HttpSocket = Socket & { _httpMessage?: ServerResponse | null }

/** Takes WebSocket handshakes from the server, through its routes, to open sockets. Other requests meet none of it. */
export class Upgrades {
  readonly #pending = new WeakMap<IncomingMessage, { socket: Socket; head: Buffer }>()
  readonly #replies = new WeakMap<IncomingMessage, FastifyReply>()
  /** What the plugin listens to in place of the server, so that it sees no other kind of upgrade. */
  readonly #handshakes = new EventEmitter()
  #sockets: WebSocketServer | undefined

  constructor(fastify: WebServer['fastify'], limits: { readonly maxPayload: number; readonly closeTimeout: number }) {
    const options = { ...limits, server: this.#handshakes as Server, clientTracking: false }
    // In a scope of its own, since the plugin adds two hooks to every route that it can see, and upgrades them all.
    fastify.register(async (scope) => {
      await scope.register(fastifyWebsocket, { options, preClose: async () => undefined })
      this.#sockets = scope.websocketServer
      this.#sockets.on('headers', (lines, request) => lines.push(...headerLinesOf(this.#replies.get(request))))
    })
    const { server } = fastify
    if ('shouldUpgradeCallback' in server)
      server.shouldUpgradeCallback = (request: IncomingMessage): boolean => this.#takes(request)
    server.on('upgrade', (request, socket: HttpSocket, head) => {
      // Pipelined behind a request that has not been answered, it has no turn that could be kept.
      if (socket._httpMessage) socket.destroy()
      else if (this.#takes(request)) this.#route(request, socket, head)
      else serveWithoutUpgrade(server, request, socket, head)
    })
  }

  isHandshake({ raw }: FastifyRequest): boolean {
    return this.#pending.has(raw)
  }

  /**
   * Opens the socket at the moment when the reply would leave with the status 101. Until then, an interceptor or a
   * session's store can still make an error of it. The request lasts until `converse` has finished.
   */
  acceptWhenSent(reply: FastifyReply, converse: (socket: WebSocket) => Promise<void>): void {
    const { raw: response, request } = reply
    const { socket, head } = this.#pending.get(request.raw) as { socket: Socket; head: Buffer }
    const { end } = response
    this.#replies.set(request.raw, reply)
    response.end = (...args: unknown[]): ServerResponse => {
      response.end = end
      if (response.statusCode !== 101) return Reflect.apply(end, response, args)
      this.#pending.delete(request.raw)
      response.detachSocket(socket)
      response.end()
      let conversation: Promise<void> | undefined
      this.#sockets?.handleUpgrade(request.raw, socket, head, (opened) => {
        conversation = converse(opened)
      })
      // ws has answered a malformed handshake itself.
      if (!conversation) response.statusCode = 400
      void Promise.resolve(conversation).finally(() => {
        response.emit('finish')
        response.emit('close')
      })
      return response
    }
  }

  /** The plugin stops listening when the server closes. */
  #takes({ method, headers }: IncomingMessage): boolean {
    const isWebSocket = method === 'GET' && headers.upgrade?.toLowerCase() === 'websocket'
    return isWebSocket && this.#handshakes.listenerCount('upgrade') > 0
  }

  #route(request: IncomingMessage, socket: HttpSocket, head: Buffer): void {
    this.#pending.set(request, { socket, head })
    this.#handshakes.emit('upgrade', request, socket, head)
    const response = socket._httpMessage
    if (!response) return
    // The server has let go of the connection, so any answer but 101 is its last, and nothing else looks after it.
    response.shouldKeepAlive = false
    response.once('finish', () => this.#pending.has(request) && socket.destroySoon())
    socket.on('drain', () => this.#pending.has(request) && response.emit('drain'))
    for (const event of ['end', 'timeout']) socket.on(event, () => this.#pending.has(request) && socket.destroy())
  }
}

/** What filters and the session have set, such as cookies. Node has checked it by now. */
function headerLinesOf(reply: FastifyReply | undefined): string[] {
  return Object.entries(reply?.getHeaders() ?? {})
    .filter(([name]) => !/^(connection|upgrade|transfer-encoding|content-(length|type)|sec-websocket-.*)$/.test(name))
    .flatMap(([name, values]) => [values ?? []].flat().map((value) => `${name}: ${value}`))
}

/**
 * Once anything listens for upgrades, Node 20 stops reading every request that offers one, as Java's client and curl do
 * with h2c. So the server is given the request again without the offer, as the connection's last.
 */
function serveWithoutUpgrade(server: Server, request: IncomingMessage, socket: Socket, head: Buffer): void {
  const { method, url, httpVersion, rawHeaders } = request
  const lines = rawHeaders.flatMap((name, at) =>
    at % 2 === 0 && !/^(connection|upgrade)$/i.test(name) ? `${name}: ${rawHeaders[at + 1]}` : [],
  )
  const text = [`${method} ${url} HTTP/${httpVersion}`, 'Connection: close', ...lines, '', ''].join('\r\n')
  socket.unshift(Buffer.concat([Buffer.from(text, 'latin1'), head]))
  server.emit('encrypted' in socket ? 'secureConnection' : 'connection', socket)
}
