import assert from 'node:assert/strict'
import { randomUUID } from 'node:crypto'
import { test } from 'node:test'
import { Db, MongoClient, ObjectId } from '@vernal/starter-mongodb'
import { Bean, Component, Configuration, HealthIndicator } from 'vernal'
import { assertHas, assertLacks, boot, logs, warnings } from '../../../test/support/boot.js'
import { eventually } from '../../../test/support/eventually.js'
import { vernal } from '../../../test/support/processes.js'
import { recorded } from '../../../test/support/recorded.js'
import { responder } from './responder.js'
import { bootWith, MONGODB, WITH_ACTUATOR } from './support.js'

const healthOf = (app, signal = new AbortController().signal) => app.get('mongoHealthIndicator').health(signal)
const UP = { status: 'UP', details: { databases: ['admin', 'shop'], maxWireVersion: 25 } }

test('the beans are injected, and shutdown lets an operation finish before it closes the connections', async (t) => {
  @Component()
  class Orders {
    constructor(
      readonly client: MongoClient,
      readonly db: Db,
    ) {}
  }
  const server = await responder(t)
  const app = await bootWith({ uri: `mongodb://${server.address}/shop` }, {}, [Orders])
  const { client, db } = app.get(Orders)
  assert.equal(db.client, client)
  server.beforeInsert = () => new Promise((resolve) => setTimeout(resolve, 100))
  const underWay = db.collection('orders').insertOne({ item: 'tea' })
  await app.close()
  assert.ok((await underWay).insertedId instanceof ObjectId)
  assert.equal(server.commands.find(({ insert }) => insert).$db, 'shop')
  await eventually(() => server.sockets.size === 0)
  assert.deepEqual(warnings(), [])
})

test('the health check follows an outage, which is logged once', async (t) => {
  const server = await responder(t)
  const uri = `mongodb://${server.address}/shop?heartbeatFrequencyMS=50&minHeartbeatFrequencyMS=10`
  const app = await bootWith({ uri }, { packages: WITH_ACTUATOR })
  assert.deepEqual(await healthOf(app), UP)
  server.stop()
  const refusals = () => warnings().filter((line) => /is unavailable: .*ECONNREFUSED/.test(line))
  await eventually(() => refusals().length > 0)
  await assert.rejects(healthOf(app, AbortSignal.timeout(200)), /ECONNREFUSED/)
  await server.resume()
  await eventually(() => logs.some(({ msg }) => msg === `MongoDB at ${server.address} is available again`))
  assert.deepEqual(await healthOf(app), UP)
  assert.equal(refusals().length, 1)
})

test('the health check can be switched off by either key, or replaced', async (t) => {
  const settings = { uri: `mongodb://${(await responder(t)).address}/shop` }
  for (const name of ['mongodb', 'mongo']) {
    const app = await bootWith(settings, {
      packages: WITH_ACTUATOR,
      args: [`--management.health.${name}.enabled=false`],
    })
    assert.ok(!app.beans.some((bean) => bean.name === 'mongoHealthIndicator'))
  }
  @Component('mongoHealthIndicator')
  class Mine extends HealthIndicator {
    health = () => ({ status: 'UNKNOWN' })
  }
  assert.deepEqual(healthOf(await bootWith(settings, { packages: WITH_ACTUATOR }, [Mine])), { status: 'UNKNOWN' })
})

test("an application's own client gets a Db and the health check, and is closed", async (t) => {
  const [server, unused] = [await responder(t), await responder(t)]
  @Configuration()
  class Own {
    @Bean()
    client(): MongoClient {
      return new MongoClient(`mongodb://${server.address}/own`)
    }
  }
  const keys = { host: '127.0.0.1', port: unused.port }
  const app = await bootWith(keys, { packages: WITH_ACTUATOR }, [Own])
  assert.equal(app.get(Db).databaseName, 'own')
  assert.deepEqual(await healthOf(app), UP)
  await app.close()
  await eventually(() => server.sockets.size === 0)
  assert.equal((await bootWith({ ...keys, database: 'shop' }, {}, [Own])).get(Db).databaseName, 'shop')
  assert.deepEqual(unused.commands, [])
})

test('with recorded types the beans are injected, and no secret of the URI is explained', async (t) => {
  const { address } = await responder(t, { users: { 'shop.ann': 'hunter2' } })
  const source = `import { type Db, MongoClient } from '${MONGODB}'
    import { Service } from 'vernal'
    @Service() export class Orders { constructor(readonly db: Db, readonly client: MongoClient) {} }`
  const yml = `spring.data.mongodb.uri: mongodb://ann:hunter2@${address}/shop?tlsCertificateKeyFilePassword=hunter3`
  const { root, options, load } = await recorded({ 'src/orders.ts': source, 'config/application.yml': yml }, [MONGODB])
  const { db, client } = (await boot([], options)).get((await load('orders.js')).Orders)
  assert.equal(db.client, client)
  const { output } = await vernal(root, ['explain', 'vernal.mongodb.uri']).ended
  assertHas(output, '******')
  assertLacks(output + JSON.stringify(logs), 'hunter')
})

const uri = process.env.TEST_MONGODB_URI
test('a document makes a round trip to a real MongoDB', { skip: !uri && 'not set: TEST_MONGODB_URI' }, async () => {
  const app = await bootWith({}, { packages: WITH_ACTUATOR, env: { VERNAL_MONGODB_URI: uri } })
  const collection = app.get(Db).collection(`vernal-test-${randomUUID()}`)
  const document = { item: 'thé', at: new Date() }
  const { insertedId } = await collection.insertOne(document)
  try {
    assert.deepEqual(await collection.findOne({ _id: insertedId }), document)
    assert.equal((await healthOf(app)).status, 'UP')
  } finally {
    await collection.drop()
  }
})
