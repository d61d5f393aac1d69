// Servers are compared only once they have shown that they do the same.
import assert from 'node:assert/strict'

const OF_THE_CONNECTION = ['date', 'connection', 'keep-alive']
/** Each framework words its refusals in its own way. */
const OF_THE_BODY = ['content-length', 'content-type', 'vary']

/** A route's headers may be a function of the server, as a session's cookie is. */
export async function requestFor(server, { path, method = 'GET', headers = {}, body }) {
  return { path, method, body, headers: typeof headers === 'function' ? await headers(server) : headers }
}

export async function assertSame(servers, what, read) {
  let first
  for (const [name, server] of Object.entries(servers)) {
    const found = await read(server)
    first ??= found
    assert.deepEqual({ [`${what} on ${name}`]: found }, { [`${what} on ${name}`]: first })
  }
}

async function answerOf(server, route, status, ignored) {
  const request = await requestFor(server, route)
  const answer = await fetch(server.url + request.path, request)
  const body = await answer.text()
  assert.equal(answer.status, status, `${server.name} answered ${request.path} with ${answer.status}: ${body}`)
  const headers = [...answer.headers]
    .filter(([name]) => ![...OF_THE_CONNECTION, ...ignored].includes(name))
    .map(([name, value]) => `${name}: ${value.toLowerCase()}`)
  return { headers, body }
}

/** The same body and headers (but for `ownHeaders`) for a route, and the same status and headers for its refusals. */
export async function assertAgreement(servers, { refused = [], ownHeaders = [], ...route }) {
  await assertSame(servers, route.path, (server) => answerOf(server, route, 200, ownHeaders))
  for (const [status, change] of refused) {
    const read = async (server) => (await answerOf(server, { ...route, ...change }, status, OF_THE_BODY)).headers
    await assertSame(servers, `${status} for ${route.path}`, read)
  }
}
