import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { inspect } from 'node:util'
import { Db, MongoClient } from '@vernal/starter-mongodb'
import fc from 'fast-check'
import { assertFailure, assertHas, assertLacks, boot, logs, warnings } from '../../../test/support/boot.js'
import { eventually } from '../../../test/support/eventually.js'
import { freePort } from '../../../test/support/processes.js'
import { emptyFolder, write } from '../../../test/support/sandbox.js'
import { SEEDED } from '../../../test/support/settings.js'
import { certificate, NEEDS_OPENSSL } from '../../web/test/certificates.js'
import { responder } from './responder.js'
import { bootWith, MONGODB, PASSWORD } from './support.js'

const LOGIN = { username: 'ann', password: PASSWORD }
const IN_URI = `ann:${encodeURIComponent(PASSWORD)}@`

test('the user is looked for where Spring Boot looks, and the database key goes before the URI', async (t) => {
  const users = {}
  const { port, address } = await responder(t, { users })
  const keys = { host: '127.0.0.1', port, ...LOGIN }
  for (const [settings, source, database] of [
    [keys, 'test', 'test'],
    [{ ...keys, database: 'shöp' }, 'shöp', 'shöp'],
    [{ ...keys, database: 'shop', 'authentication-database': 'people' }, 'people', 'shop'],
    [{ uri: `mongodb://${IN_URI}${address}/shop\n` }, 'shop', 'shop'],
    [{ uri: `mongodb://${IN_URI}${address}/shop`, database: 'other' }, 'shop', 'other'],
    [{ uri: `mongodb://${IN_URI}${address}`, database: 'other' }, 'admin', 'other'],
    [{ uri: `mongodb://${address}/shop?authSource=people`, ...LOGIN }, 'people', 'shop'],
    [{ uri: `mongodb://ann@${address}/shop`, password: PASSWORD, 'authentication-database': 'x' }, 'x', 'shop'],
  ]) {
    users[`${source}.ann`] = PASSWORD
    const app = await bootWith(settings)
    assert.equal(app.get(Db).databaseName, database)
    await app.close()
    delete users[`${source}.ann`]
  }
  assert.deepEqual(warnings(), [])
})

test('a key that the URI overrides gets a warning, as does a URI without a database', async (t) => {
  const { address } = await responder(t, { users: { 'admin.ann': PASSWORD } })
  const keys = { host: '127.0.0.1', port: await freePort(), username: 'bob', password: 'other-secret' }
  await bootWith({ uri: `mongodb://${IN_URI}${address}/?authSource=admin`, ...keys, 'authentication-database': 'x' })
  const overridden = (name) => `vernal.mongodb.${name} has no effect, because the URI overrides it`
  assert.deepEqual(warnings(), [
    ...['host', 'port'].map(overridden),
    'The URI names no database, so the Db bean is "test". Set vernal.mongodb.database',
    ...['username', 'password', 'authentication-database'].map(overridden),
  ])
})

test("Spring Boot 3's keys and variables work, and Spring Data's are reported", async (t) => {
  const { address } = await responder(t)
  const yml = `spring.data.mongodb:\n  uri: mongodb://${address}/shop\n  auto-index-creation: true\n  gridfs.database: files\n`
  assert.equal((await boot([], { packages: [MONGODB], yml })).get(Db).databaseName, 'shop')
  assertHas(warnings().join(), 'spring.data.mongodb.auto-index-creation', 'gridfs.database', 'Nothing reads this key.')
  assertLacks(warnings().join(), 'Did you mean')
  const env = { SPRING_DATA_MONGODB_URI: `mongodb://${address}/other` }
  assert.equal((await boot([], { packages: [MONGODB], yml, env })).get(Db).databaseName, 'other')
})

test('any password survives a URI', async (t) => {
  const users = {}
  const { address } = await responder(t, { users })
  async function check(password) {
    users['shop.ann'] = password
    const app = await bootWith({ uri: `mongodb://ann:${encodeURIComponent(password)}@${address}/shop` })
    assert.equal((await app.get(Db).command({ count: 'orders' })).n, 1)
    await app.close()
  }
  const passwords = fc.string({ minLength: 1, unit: fc.constantFrom(...'a:/@#?%&+=, "é') })
  await fc.assert(fc.asyncProperty(passwords, check), { ...SEEDED, numRuns: 15 })
})

test('a replica set is found through any of its hosts, and must have its name', async (t) => {
  const member = await responder(t)
  member.hello = { setName: 'rs0', hosts: [member.address] }
  const keys = { host: '127.0.0.1', port: await freePort(), 'additional-hosts': [member.address] }
  const app = await bootWith({ ...keys, 'replica-set-name': 'rs0' })
  assert.equal(app.get(MongoClient).options.replicaSet, 'rs0')
  const wrong = bootWith({ uri: `mongodb://${member.address}/shop`, 'replica-set-name': 'rs1' })
  await assertFailure(wrong, 'MONGODB_WRONG_REPLICA_SET', 'replica set rs1', 'replica-set-name, set by')
})

test('a refusal names the key to change, shows no password, and leaves no connection', async (t) => {
  const locked = await responder(t, { users: { 'admin.ann': PASSWORD } })
  const old = await responder(t, { hello: { maxWireVersion: 6 } })
  const closed = `127.0.0.1:${await freePort()},127.0.0.1:${await freePort()}`
  const at = (login, rest = '') => `mongodb://${login}${locked.address}/shop${rest}`
  for (const [settings, code, ...expected] of [
    [{ uri: at('') }, 'MONGODB_LOGIN_REFUSED', 'wants a login'],
    [{ uri: at('ann:hunter2@') }, 'MONGODB_LOGIN_REFUSED', 'refused the login', 'authentication-database'],
    [{ uri: `mongodb://${old.address}/shop` }, 'MONGODB_UNSUPPORTED', 'wire version 6'],
    [{ uri: `mongodb://ann:hunter2@${closed}/shop` }, 'MONGODB_UNREACHABLE', `at ${closed}`, 'ECONNREFUSED'],
    [{ uri: at(''), username: 'ann' }, 'INVALID_MONGODB_SETTINGS', 'no password'],
    [{ uri: at(''), password: 'hunter2' }, 'INVALID_MONGODB_SETTINGS', 'no user name'],
    [{ uri: at('', '?tls=false'), ssl: { enabled: true } }, 'INVALID_MONGODB_SETTINGS', 'ssl.enabled, set by'],
    [{ uri: at('', '?tlsCertificateKeyFilePassword=a&hunter2=1') }, 'INVALID_MONGODB_SETTINGS', 'unsupported'],
    [{ uri: at('', '?authMechanismProperties=hunter2') }, 'INVALID_MONGODB_SETTINGS', 'key value pairs'],
  ]) {
    const error = await assertFailure(bootWith(settings), code, 'vernal.mongodb.uri, set by', ...expected)
    assertLacks(inspect([error, logs], { depth: 9 }), 'hunter2')
  }
  await eventually(() => locked.sockets.size + old.sockets.size === 0)
  // The driver refuses this before any look-up.
  const srv = bootWith({ protocol: 'mongodb+srv', host: '127.0.0.1', port: locked.port })
  await assertFailure(srv, 'INVALID_MONGODB_SETTINGS', 'cannot have port number', 'protocol, set by')
})

test('a URI that could be misread is refused without being quoted', async (t) => {
  const { address } = await responder(t)
  for (const password of [`a@${address}/hunter2`, 'hunter2/a', 'hunter2?a', 'hunter2#', 'hunter2%', 'a:hunter2']) {
    const error = await bootWith({ uri: `mongodb://ann:${password}@${address}/shop` }).then(assert.fail, (e) => e)
    assertHas(error.message, 'vernal.mongodb.uri', '%40')
    assertLacks(inspect(error, { depth: 9 }), 'hunter2')
  }
  await assert.rejects(bootWith({ host: `mongodb://${address}` }), /A URI goes in vernal.mongodb.uri/)
})

test('with serverSelectionTimeoutMS, start-up waits for the server', async (t) => {
  const server = await responder(t, { hello: { ok: 0, errmsg: 'starting' } })
  const starting = bootWith({ uri: `mongodb://${server.address}/shop?serverSelectionTimeoutMS=60000` })
  await eventually(() => server.commands.length > 0)
  server.hello = {}
  assert.equal((await starting).get(Db).databaseName, 'shop')
})

test('TLS takes its certificates from the keys or from the URI', NEEDS_OPENSSL, async (t) => {
  const [theirs, ours] = [certificate(), certificate('client')]
  const tls = { cert: theirs.cert, key: theirs.key, ca: ours.cert, requestCert: true }
  const server = await responder(t, { tls })
  const key = `${ours.encryptedKey('key-secret')}`
  const folder = write(emptyFolder(), { 'ca.pem': theirs.cert, 'client.pem': ours.cert + key })
  const file = (name) => encodeURIComponent(join(folder, name))
  const uri = `mongodb://${server.address}/shop`
  const withFiles = `${uri}?tlsCAFile=${file('ca.pem')}&tlsCertificateKeyFile=${file('client.pem')}`
  const pair = { certificate: ours.cert, 'certificate-private-key': key, 'key-password': 'key-secret' }
  const ssl = { 'trust-certificate': theirs.cert, ...pair }
  for (const settings of [
    { uri, ssl },
    { uri: `${withFiles}&tlsCertificateKeyFilePassword=key-secret` },
    { uri: withFiles, ssl: { 'key-password': 'key-secret' } },
  ])
    assert.equal((await (await bootWith(settings)).get(Db).command({ count: 'orders' })).n, 1)
  await assertFailure(bootWith({ uri, ssl: { enabled: true } }), 'MONGODB_UNREACHABLE', 'ssl.trust-certificate')
  await assertFailure(bootWith({ uri }), 'MONGODB_UNREACHABLE', 'tls=true')
  await assertFailure(bootWith({ uri: withFiles, ssl }), 'INVALID_SSL', 'tlsCAFile')
  await assertFailure(bootWith({ uri: withFiles, ssl: pair }), 'INVALID_SSL', 'tlsCertificateKeyFile')
})
