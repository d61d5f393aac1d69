import { createHash, createHmac, pbkdf2Sync } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:net'
import { createServer as createTlsServer } from 'node:tls'
import { BSON } from 'mongodb'

const [OP_REPLY, OP_QUERY, OP_MSG] = [1, 2004, 2013]
const SALT = Buffer.from('sixteen bytes ok')
const REFUSED = { ok: 0, code: 18, errmsg: 'Authentication failed.' }
const hmac = (key, text) => createHmac('sha256', key).update(text).digest()

/** The server's side of SCRAM-SHA-256, for one connection. `users` has passwords by `database.name`. */
function scram(users) {
  let begun
  return ({ saslStart, payload, $db }) => {
    const text = Buffer.from(payload.value()).toString()
    if (saslStart) {
      const [bare, name, nonce] = /n=(.*),r=(.*)/.exec(text)
      const challenge = `r=${nonce}more,s=${SALT.toString('base64')},i=4096`
      begun = { said: `${bare},${challenge}`, password: users[`${$db}.${name}`] }
      return begun.password ? { conversationId: 1, done: false, payload: Buffer.from(challenge) } : REFUSED
    }
    const [rest, proof] = text.split(',p=')
    const said = `${begun.said},${rest}`
    const salted = pbkdf2Sync(begun.password, SALT, 4096, 32, 'sha256')
    const key = hmac(salted, 'Client Key')
    const signature = hmac(createHash('sha256').update(key).digest(), said)
    if (Buffer.from(key.map((byte, at) => byte ^ signature[at])).toString('base64') !== proof) return REFUSED
    const verifier = hmac(hmac(salted, 'Server Key'), said).toString('base64')
    return { conversationId: 1, done: true, payload: Buffer.from(`v=${verifier}`) }
  }
}

function frame(request, reply) {
  const isLegacy = request.readInt32LE(12) === OP_QUERY
  const head = Buffer.alloc(isLegacy ? 36 : 21)
  const body = BSON.serialize({ ok: 1, ...reply })
  head.writeInt32LE(head.length + body.length, 0)
  head.writeInt32LE(request.readInt32LE(4), 8)
  head.writeInt32LE(isLegacy ? OP_REPLY : OP_MSG, 12)
  if (isLegacy) head.writeInt32LE(1, 32)
  return Buffer.concat([head, body])
}

function commandIn(request) {
  const start = request.readInt32LE(12) === OP_QUERY ? request.indexOf(0, 20) + 9 : 21
  return BSON.deserialize(request.subarray(start, start + request.readInt32LE(start)))
}

/** Enough of MongoDB's protocol, on loopback, for the driver to connect and log in. It stores nothing. */
export async function responder(t, { users, tls, hello } = {}) {
  const state = { commands: [], sockets: new Set(), hello, beforeInsert: async () => undefined }
  function serve(socket) {
    const logIn = scram(users)
    let isLoggedIn = !users
    async function answer(command) {
      state.commands.push(command)
      const [name] = Object.keys(command)
      if (/^(hello|ismaster)$/i.test(name)) {
        const role = { helloOk: true, ismaster: true, isWritablePrimary: true }
        return { ...role, minWireVersion: 0, maxWireVersion: 25, maxBsonObjectSize: 2 ** 24, ...state.hello }
      }
      if (name.startsWith('sasl')) {
        const reply = logIn(command)
        isLoggedIn = reply.done
        return reply
      }
      if (!isLoggedIn) return { ok: 0, code: 13, errmsg: `Command ${name} requires authentication` }
      if (name === 'insert') await state.beforeInsert()
      return name === 'listDatabases' ? { databases: [{ name: 'admin' }, { name: 'shop' }] } : { n: 1 }
    }
    let unread = Buffer.alloc(0)
    socket.on('data', (chunk) => {
      unread = Buffer.concat([unread, chunk])
      while (unread.length >= 4 && unread.length >= unread.readInt32LE(0)) {
        const request = unread.subarray(0, unread.readInt32LE(0))
        unread = unread.subarray(request.length)
        void answer(commandIn(request)).then((reply) => socket.write(frame(request, reply)))
      }
    })
    state.sockets.add(socket)
    socket.on('close', () => state.sockets.delete(socket)).on('error', () => undefined)
  }
  const server = tls ? createTlsServer(tls, serve) : createServer(serve)
  const listen = (port) => once(server.listen(port, '127.0.0.1'), 'listening')
  function stop() {
    server.close()
    for (const socket of state.sockets) socket.destroy()
  }
  await listen(0)
  t.after(stop)
  const { port } = server.address()
  return Object.assign(state, { port, address: `127.0.0.1:${port}`, stop, resume: () => listen(port) })
}
