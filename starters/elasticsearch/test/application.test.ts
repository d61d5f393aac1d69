import assert from 'node:assert/strict'
import { randomUUID } from 'node:crypto'
import { test } from 'node:test'
import { Client, errors } from '@vernal/starter-elasticsearch'
import { Bean, Component, Configuration } from 'vernal'
import { assertHas, assertLacks, boot, logs, warnings } from '../../../test/support/boot.js'
import { eventually } from '../../../test/support/eventually.js'
import { vernal } from '../../../test/support/processes.js'
import { recorded } from '../../../test/support/recorded.js'
import { textOf, traced } from '../../tracing/test/support.js'
import { bootWith, ELASTICSEARCH, responder, WITH_ACTUATOR } from './support.js'

const healthOf = (app) => app.get('elasticsearchHealthIndicator').health(new AbortController().signal)

test('the client is injected, and shutdown lets a request finish before it closes the connections', async (t) => {
  @Component()
  class Catalog {
    constructor(readonly client: Client) {}
  }
  const node = await responder(t)
  const app = await bootWith({ uris: node.uri }, {}, [Catalog])
  node.answer = () => new Promise((resolve) => setTimeout(resolve, 100, { body: { count: 3 } }))
  const underWay = app.get(Catalog).client.count({ index: 'products' })
  await eventually(() => node.requests.length === 2)
  await app.close()
  assert.deepEqual(await underWay, { count: 3 })
  await eventually(() => node.sockets.size === 0)
  assert.deepEqual(warnings(), [])
})

test("the health check follows the cluster's colour and an outage, which is logged once", async (t) => {
  const node = await responder(t)
  const app = await bootWith({ uris: node.uri }, { packages: WITH_ACTUATOR })
  for (const [colour, status] of Object.entries({ green: 'UP', yellow: 'UP', red: 'OUT_OF_SERVICE' })) {
    const details = { status: colour, number_of_nodes: 1 }
    node.answer = () => ({ body: details })
    assert.deepEqual(await healthOf(app), { status, details })
  }
  assert.equal(node.requests.at(-1).url, '/_cluster/health')
  await node.stop()
  for (let count = 0; count < 3; count++) await assert.rejects(healthOf(app))
  await assert.rejects(app.get(Client).info({}, { maxRetries: 0 }), errors.ConnectionError)
  assert.equal(warnings().filter((line) => /is unavailable: .*ECONNREFUSED/.test(line)).length, 1)
  await node.resume()
  await healthOf(app)
  assert.equal(logs.at(-1).msg, `Elasticsearch at ${node.address} is available again`)
})

test("an application's own client gets the health check, unless that is off, and is closed", async (t) => {
  const [node, unused] = [await responder(t, () => ({ body: { status: 'green' } })), await responder(t)]
  @Configuration()
  class Own {
    @Bean()
    client(): Client {
      return new Client({ node: node.uri })
    }
  }
  const app = await bootWith({ uris: unused.uri }, { packages: WITH_ACTUATOR }, [Own])
  assert.equal((await healthOf(app)).status, 'UP')
  await app.close()
  await eventually(() => node.sockets.size === 0)
  const args = ['--management.health.elasticsearch.enabled=false']
  const off = await bootWith({ uris: unused.uri }, { packages: WITH_ACTUATOR, args }, [Own])
  assert.ok(!off.beans.some(({ name }) => name === 'elasticsearchHealthIndicator'))
  assert.deepEqual(unused.requests, [])
})

test('with the tracing starter a call is a span, without its query or login, and a probe is none', async (t) => {
  const { address } = await responder(t)
  const settings = { 'vernal.elasticsearch.uris': `http://ann:hunter2@${address}` }
  const { app, spans, named } = await traced([], { packages: WITH_ACTUATOR, settings })
  await healthOf(app)
  await app.get(Client).search({ index: 'products', query: { match: { name: 'hunter3' } } })
  assert.equal((await named('search')).attributes['db.collection.name'], 'products')
  assertLacks(textOf(spans), 'hunter')
  assert.deepEqual(
    spans.map(({ name }) => name),
    ['POST', 'search'],
  )
})

test('with recorded types the client is injected, and no secret is explained', async (t) => {
  const { address } = await responder(t)
  const source = `import type { Client } from '${ELASTICSEARCH}'
    import { Service } from 'vernal'
    @Service() export class Catalog { constructor(readonly client: Client) {} }`
  const files = {
    'src/catalog.ts': source,
    'config/application.yml': `spring.elasticsearch.uris:\n- http://ann:a hunter2@${address}`,
  }
  const { root, options, load } = await recorded(files, [ELASTICSEARCH])
  assert.ok((await boot([], options)).get((await load('catalog.js')).Catalog).client instanceof Client)
  const { output } = await vernal(root, ['explain', 'vernal.elasticsearch.uris']).ended
  assertHas(output, '******')
  assertLacks(output + JSON.stringify(logs), 'hunter')
})

const uris = process.env.TEST_ELASTICSEARCH_URI
test('a document makes a round trip to a real Elasticsearch', {
  skip: !uris && 'not set: TEST_ELASTICSEARCH_URI',
}, async () => {
  const ssl = { 'trust-certificate': process.env.TEST_ELASTICSEARCH_CA }
  const app = await bootWith({ uris, ssl: ssl['trust-certificate'] && ssl }, { packages: WITH_ACTUATOR })
  const [client, index, document] = [app.get(Client), `vernal-test-${randomUUID()}`, { name: 'thé vert' }]
  await client.index({ index, document, refresh: true })
  try {
    const { hits } = await client.search({ index, query: { match: { name: 'vert' } } })
    assert.deepEqual(
      hits.hits.map(({ _source }) => _source),
      [document],
    )
    assert.equal((await healthOf(app)).status, 'UP')
  } finally {
    await client.indices.delete({ index })
  }
})
