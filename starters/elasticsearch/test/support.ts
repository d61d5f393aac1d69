import { once } from 'node:events'
import { createServer } from 'node:http'
import { createServer as createTlsServer } from 'node:https'
import { boot } from '../../../test/support/boot.js'

export const ELASTICSEARCH = '@vernal/starter-elasticsearch'
export const WITH_ACTUATOR = [ELASTICSEARCH, '@vernal/starter-web', '@vernal/starter-actuator']

export const bootWith = (elasticsearch, options = {}, components = []) =>
  boot(components, {
    packages: [ELASTICSEARCH],
    yml: JSON.stringify({ vernal: { elasticsearch } }, null, 1),
    ...options,
  })

/** A node on loopback that keeps its requests, and sends what `answer` gives: `{ status, body, headers }`. */
export async function responder(t, answer = () => ({}), tls = undefined) {
  const state = { requests: [], sockets: new Set(), answer }
  async function serve(request, response) {
    state.requests.push(request.resume())
    const { status = 200, body = {}, headers = { 'x-elastic-product': 'Elasticsearch' } } = await state.answer(request)
    response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body))
  }
  const server = tls ? createTlsServer(tls, serve) : createServer(serve)
  // Only the client is to end a connection.
  server.keepAliveTimeout = 0
  server.on('connection', (socket) => state.sockets.add(socket.on('close', () => state.sockets.delete(socket))))
  const listen = (port) => once(server.listen(port, '127.0.0.1'), 'listening')
  const stop = () => new Promise((resolve) => server.close(resolve).closeAllConnections())
  await listen(0)
  t.after(stop)
  const { port } = server.address()
  const address = `127.0.0.1:${port}`
  return Object.assign(state, { address, uri: `http${tls ? 's' : ''}://${address}`, stop, resume: () => listen(port) })
}
