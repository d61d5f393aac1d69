import assert from 'node:assert/strict'
import { test } from 'node:test'
import { inspect } from 'node:util'
import { Client, errors } from '@vernal/starter-elasticsearch'
import fc from 'fast-check'
import { assertFailure, assertHas, assertLacks, logs } from '../../../test/support/boot.js'
import { eventually } from '../../../test/support/eventually.js'
import { freePort, occupyPort } from '../../../test/support/processes.js'
import { SEEDED } from '../../../test/support/settings.js'
import { certificate, NEEDS_OPENSSL } from '../../web/test/certificates.js'
import { bootWith, responder } from './support.js'

const basic = (login) => `Basic ${Buffer.from(login).toString('base64')}`
const failing = (status, type) => () => ({ status, body: { error: { type, reason: 'hunter2' } } })

test('the login and path reach the node, in one request that has no telemetry', async (t) => {
  const { uri, address, requests } = await responder(t)
  for (const [settings, url, authorization] of [
    [{ uris: address }, '/', undefined],
    [{ uris: [uri, `${uri}/`], username: 'ann', password: 'p@ss:/é' }, '/', basic('ann:p@ss:/é')],
    [{ uris: uri, 'api-key': 'a2V5OnNlY3JldA==\n', 'path-prefix': 'search/' }, '/search/', 'ApiKey a2V5OnNlY3JldA=='],
    [{ uris: `http://ann:hunter2@${address}/a/b` }, '/a/b/', basic('ann:hunter2')],
  ]) {
    await (await bootWith(settings)).close()
    const sent = requests
      .splice(0)
      .map(({ url, headers }) => [url, headers.authorization, headers['x-elastic-client-meta']])
    assert.deepEqual(sent, [[url, authorization, undefined]])
  }
})

test('any password survives a URI', async (t) => {
  const { address, requests } = await responder(t)
  async function check(password) {
    await (await bootWith({ uris: `http://ann:${encodeURIComponent(password)}@${address}` })).close()
    assert.equal(requests.at(-1).headers.authorization, basic(`ann:${password}`))
  }
  const passwords = fc.string({ minLength: 1, unit: fc.constantFrom(...'a:/@#?%&+=, "é😀') })
  await fc.assert(fc.asyncProperty(passwords, check), { ...SEEDED, numRuns: 15 })
})

test('nodes take turns, and one that is down does not stop start-up', async (t) => {
  const nodes = [await responder(t), await responder(t)]
  const app = await bootWith({ uris: [`127.0.0.1:${await freePort()}`, ...nodes.map(({ uri }) => uri)].join() })
  for (let count = 0; count < 6; count++) await app.get(Client).info()
  assert.ok(nodes.every(({ requests }) => requests.length > 1))
})

test('a refusal names the key to change, shows no password, and leaves no connection', async (t) => {
  const node = await responder(t)
  for (const [answer, code, ...expected] of [
    [failing(401, 'security_exception'), 'ELASTICSEARCH_LOGIN_REFUSED', 'api-key'],
    [failing(403), 'ELASTICSEARCH_LOGIN_REFUSED', 'status 403'],
    [failing(400, 'media_type_header_exception'), 'ELASTICSEARCH_UNSUPPORTED', 'media_type'],
    [() => ({ headers: {} }), 'ELASTICSEARCH_UNSUPPORTED', 'OpenSearch'],
    [failing(503), 'ELASTICSEARCH_UNREACHABLE', 'status 503'],
  ]) {
    node.answer = answer
    const starting = bootWith({ uris: [`http://ann:hunter2@${node.address}`] })
    const error = await assertFailure(starting, code, `at ${node.address}`, 'elasticsearch.uris, set by', ...expected)
    assertLacks(inspect([error, logs], { depth: 9 }), 'hunter2')
  }
  await eventually(() => node.sockets.size === 0)
  const closed = bootWith({ uris: `http://127.0.0.1:${await freePort()}` })
  await assertFailure(closed, 'ELASTICSEARCH_UNREACHABLE', 'ECONNREFUSED')
})

test("a user without the monitor privilege starts, and a request's error has no login", async (t) => {
  const { address } = await responder(t, () => ({ status: 403, body: { error: { type: 'security_exception' } } }))
  const client = (await bootWith({ uris: `http://ann:hunter2@${address}` })).get(Client)
  const error = await client.info().then(assert.fail, (thrown) => thrown)
  assert.ok(error instanceof errors.ResponseError)
  assertLacks(inspect(error, { depth: 9 }) + JSON.stringify(error), 'hunter2', basic('ann:hunter2'))
})

test('keys that contradict one another, and URIs that could be misread, are refused', async (t) => {
  const { uri, address, requests } = await responder(t)
  const login = { username: 'ann', password: 'hunter2' }
  for (const [settings, expected] of [
    [{ ...login, 'api-key': 'hunter2' }, 'different logins'],
    [{ ...login, uris: `http://bob:hunter2@${address}` }, 'different logins'],
    [{ username: 'ann' }, 'no password'],
    [{ password: 'hunter2' }, 'no user name'],
    [{ ssl: { enabled: true } }, 'asks for TLS'],
    [{ uris: `https://${address}`, ssl: { enabled: false } }, 'switched off'],
    [{ uris: `${uri}/a`, 'path-prefix': '/b' }, 'another path'],
  ]) {
    const error = await assertFailure(bootWith({ uris: uri, ...settings }), 'INVALID_ELASTICSEARCH_SETTINGS', expected)
    assertLacks(error.message, 'hunter2')
  }
  for (const password of ['1/hunter2', 'hunter2#', 'hunter2?', 'hunter2%', '1,hunter2', 'hunter2,a', 'a@hunter2']) {
    const error = await bootWith({ uris: `http://ann:${password}@${address}` }).then(assert.fail, (thrown) => thrown)
    assertHas(error.message, 'vernal.elasticsearch.uris', '%40')
    assertLacks(inspect(error, { depth: 9 }), 'hunter2')
  }
  assert.deepEqual(requests, [])
})

test('the timeouts end a handshake and a request that get no answer', async (t) => {
  const silent = await responder(t, () => new Promise(() => undefined))
  const { port, release } = await occupyPort()
  t.after(() => void release())
  const connecting = bootWith({ uris: `https://127.0.0.1:${port}`, 'connection-timeout': '70ms' })
  await Promise.all([
    assertFailure(connecting, 'ELASTICSEARCH_UNREACHABLE', 'Connect Timeout', '70ms'),
    assertFailure(bootWith({ uris: silent.uri, 'socket-timeout': '50ms' }), 'ELASTICSEARCH_UNREACHABLE', 'timed out'),
  ])
  const app = await bootWith({ uris: (await responder(t)).uri, 'socket-timeout': '2m' })
  assert.equal(app.get(Client).connectionPool.connections[0].timeout, 120_000)
})

test('TLS trusts a private authority, and shows a certificate', NEEDS_OPENSSL, async (t) => {
  const [theirs, ours] = [certificate(), certificate('client')]
  const node = await responder(t, undefined, { cert: theirs.cert, key: theirs.key, ca: ours.cert, requestCert: true })
  const ssl = { 'trust-certificate': theirs.cert, certificate: ours.cert, 'certificate-private-key': ours.key }
  for (const uris of [node.uri, node.address]) {
    await bootWith({ uris, ssl })
    assert.equal(node.requests.pop().socket.getPeerCertificate().subject.CN, 'client')
  }
  await assertFailure(bootWith({ uris: node.uri }), 'ELASTICSEARCH_UNREACHABLE', 'ssl.trust-certificate')
  await assertFailure(bootWith({ uris: node.address }), 'ELASTICSEARCH_UNREACHABLE', 'needs https://')
})
