import { once } from 'node:events'
import { afterEach } from 'node:test'
import { WebServer } from '@vernal/starter-web'
import { OnClose, OnMessage, OnOpen, WebSocketController, WebSocketSession } from '@vernal/starter-websocket'
import { WebSocket } from 'ws'
import { eventually } from '../../../test/support/eventually.js'
import { serve } from '../../web/test/serve.js'

export const WEBSOCKET = '@vernal/starter-websocket'

/** Echoes, unless a test gives it something else to do. */
@WebSocketController('/rooms/{room}')
export class Rooms {
  sessions = []
  closings = []
  onOpen = (session) => session.subscribe(session.pathVariables.room)
  onText = (session, text) => session.send(text)
  onClose = (_session) => undefined

  @OnOpen()
  async open(session: WebSocketSession) {
    this.sessions.push(session)
    await this.onOpen(session)
  }

  @OnMessage()
  async text(session: WebSocketSession, text: string) {
    await this.onText(session, text)
  }

  @OnMessage()
  bytes(session: WebSocketSession, bytes: Buffer) {
    session.send(bytes.reverse())
  }

  @OnClose()
  async close(session: WebSocketSession, status) {
    await this.onClose(session)
    this.closings.push(status)
  }
}

const clients = []
afterEach(() => {
  for (const socket of clients.splice(0)) socket.terminate()
})

/** Rejects with the `status` and `body` of a refusal. */
export async function connect(url, options = {}) {
  const socket = new WebSocket(url.replace(/^http/, 'ws'), options)
  clients.push(socket)
  const inbox = []
  let headers
  socket.on('message', (data, isBinary) => inbox.push(isBinary ? data : data.toString()))
  socket.on('upgrade', (response) => (headers = response.headers))
  socket.on('error', () => undefined)
  socket.on('unexpected-response', async (_request, response) => {
    const body = Buffer.concat(await response.toArray()).toString()
    socket.emit('error', Object.assign(new Error(body), { status: response.statusCode, body }))
  })
  const closed = new Promise((resolve) => socket.once('close', (code, reason) => resolve([code, `${reason}`])))
  await once(socket, 'open')
  async function next() {
    await eventually(() => inbox.length > 0)
    return inbox.shift()
  }
  function ask(message) {
    socket.send(message)
    return next()
  }
  return { socket, inbox, headers, closed, next, ask }
}

export async function start(components = [Rooms], settings = {}, { packages = [], ...options } = {}) {
  const args = Object.entries(settings).map(([key, value]) => `--${key}=${value}`)
  const { app } = await serve(components, { packages: [WEBSOCKET, ...packages], args, ...options })
  const { url } = app.get(WebServer)
  const rooms = components.includes(Rooms) ? app.get(Rooms) : undefined
  return { app, url, rooms, connect: (path = '/rooms/a', more = {}) => connect(url + path, more) }
}
