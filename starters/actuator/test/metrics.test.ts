import assert from 'node:assert/strict'
import { test } from 'node:test'
import { MeterRegistry } from '@vernal/starter-actuator'
import { GetMapping, RestController } from '@vernal/starter-web'
import { collectDefaultMetrics, Registry, register } from 'prom-client'
import { Bean, Configuration } from 'vernal'
import { assertFailure, assertHas, assertLacks } from '../../../test/support/boot.js'
import { compiled, launchMain } from '../../../test/support/processes.js'
import { until } from '../../web/test/serve.js'
import { actuate, INCLUDE } from './actuate.js'

const EXPOSED = { [INCLUDE]: 'metrics,prometheus' }
let hasArrived = false

@RestController()
class Orders {
  constructor(readonly meters: MeterRegistry) {}

  @GetMapping('/orders/{id}')
  show() {
    this.meters
      .counter({ name: 'orders_shown_total', help: 'Orders shown.', labelNames: ['kind'] })
      .inc({ kind: 'a:b' })
    return {}
  }

  @GetMapping('/broken')
  broken() {
    throw new RangeError('no')
  }

  @GetMapping('/never')
  never() {
    hasArrived = true
    return new Promise(() => {})
  }
}

const countsIn = (text) => text.split('\n').filter((line) => line.startsWith('http_server_requests_seconds_count'))

test('requests are counted by pattern, so no client can add a series', async () => {
  const send = await actuate(EXPOSED, [Orders])
  for (const path of ['/orders/1', '/orders/2?x', '/no/such', '/nor/this', '/broken', '/%zz']) await send(path)
  const left = send.open('/never').on('error', () => {})
  left.end()
  await until(() => hasArrived)
  left.destroy()
  const durations = send.app.get(MeterRegistry).prometheusRegistry.getSingleMetric('http_server_requests_seconds')
  await until(() => Object.keys(durations.hashMap).length === 5)

  const accept = 'application/openmetrics-text;version=1.0.0;q=0.6,text/plain;version=0.0.4;q=0.3,*/*;q=0.2'
  const { text, headers } = await send('/actuator/prometheus', { headers: { accept } })
  assert.equal(headers['content-type'], 'text/plain; version=0.0.4; charset=utf-8')
  assert.deepEqual(
    countsIn(text).map((line) => line.replace(/^\w+|\w+=/g, '')),
    [
      '{"none","GET","SUCCESS","200","/orders/{id}"} 2',
      '{"ResponseStatusException","GET","CLIENT_ERROR","404","NOT_FOUND"} 2',
      '{"RangeError","GET","SERVER_ERROR","500","/broken"} 1',
      '{"ResponseStatusException","GET","CLIENT_ERROR","400","UNKNOWN"} 1',
      '{"none","GET","UNKNOWN","UNKNOWN","/never"} 1',
    ],
  )
  assertHas(
    text,
    'orders_shown_total{kind="a:b"} 2',
    /^process_resident_memory_bytes [1-9]/m,
    /^nodejs_heap_size_used_bytes [1-9]/m,
  )
  assert.ok(Number(/^nodejs_eventloop_lag_seconds (.*)/m.exec(text)[1]) > 0)
  assertLacks(text, 'NaN', ' Nan')
})

test('each request is in its bucket, and counting goes on after a reset', async () => {
  const slo = { 'management.metrics.distribution.slo[http.server.requests]': '0ms,1m,2m' }
  const send = await actuate({ ...EXPOSED, ...slo }, [Orders])
  const durations = send.app.get(MeterRegistry).prometheusRegistry.getSingleMetric('http_server_requests_seconds')
  for (const total of [3, 4]) {
    for (let sent = 0; sent < total; sent++) await send('/orders/1')
    const lines = (await send('/actuator/prometheus')).text.split('\n').filter((line) => line.includes('/orders/'))
    const [sum, ...counts] = [lines.at(-2), ...lines.toSpliced(-2, 1)].map((line) => Number(line.split(' ')[1]))
    assert.deepEqual(counts, [0, total, total, total, total])
    assert.ok(sum > 0)
    durations.reset()
  }
})

test("metrics are listed under Spring's names, and narrowed down by tags", async () => {
  const send = await actuate(EXPOSED, [Orders])
  for (const path of ['/orders/1', '/orders/2', '/broken']) await send(path)
  const { json } = await send('/actuator/metrics/http.server.requests?tag=method:GET')
  assert.deepEqual(
    [json.name, json.baseUnit, json.measurements[0]],
    ['http.server.requests', 'seconds', { statistic: 'COUNT', value: 3 }],
  )
  assert.ok(json.measurements[1].statistic === 'TOTAL_TIME' && json.measurements[1].value > 0)
  assert.deepEqual(json.availableTags.map(({ tag }) => tag).sort(), ['exception', 'outcome', 'status', 'uri'])
  assert.deepEqual(json.availableTags.find(({ tag }) => tag === 'uri').values, ['/orders/{id}', '/broken'])
  const narrowed = await send('/actuator/metrics/http_server_requests_seconds?tag=status:200&tag=uri:/orders/%7Bid%7D')
  assert.equal(narrowed.json.measurements[0].value, 2)
  assert.deepEqual((await send('/actuator/metrics/orders.shown?tag=kind:a:b')).json, {
    name: 'orders.shown',
    description: 'Orders shown.',
    measurements: [{ statistic: 'COUNT', value: 2 }],
    availableTags: [],
  })
  const heap = (await send('/actuator/metrics/nodejs.heap.size.used')).json
  assert.ok(heap.baseUnit === 'bytes' && heap.measurements[0].statistic === 'VALUE' && heap.measurements[0].value > 0)

  const { names } = (await send('/actuator/metrics')).json
  assert.equal(names.length, send.app.get(MeterRegistry).prometheusRegistry.getMetricsAsArray().length)
  assertHas(names, 'nodejs.heap.size.total', 'process.cpu', 'nodejs.active.handles.total')
  for (const name of names) assert.equal((await send(`/actuator/metrics/${name}`)).status, 200, name)
  for (const path of ['constructor', 'orders.shown?tag=kind:c'])
    assert.equal((await send(`/actuator/metrics/${path}`)).status, 404)
  assert.equal((await send('/actuator/metrics/orders.shown?tag=kind')).status, 400)
})

test('gauges, histograms and summaries take common tags and configured buckets', async () => {
  const yml = `management.metrics:
  tags: { app.name: 'the "shop"' }
  distribution.slo:
    http.server.requests: 1h,50ms
    job: [2s]`
  const send = await actuate(EXPOSED, [], { yml })
  const meters = send.app.get(MeterRegistry)
  meters.gauge({ name: 'queue', help: 'Waiting.' }).set(4)
  meters.histogram({ name: 'job_seconds', help: 'Jobs.', buckets: [7] }).observe(1)
  meters.summary({ name: 'basket', help: 'Items.' }).observe(3)
  assert.throws(() => meters.counter({ name: 'queue', help: 'Again.' }), /already been registered/)
  assert.deepEqual((await send('/actuator/metrics/basket')).json.measurements, [
    { statistic: 'COUNT', value: 1 },
    { statistic: 'TOTAL', value: 3 },
  ])
  const { text } = await send('/actuator/prometheus')
  const bucketsOf = (name) => Array.from(text.matchAll(new RegExp(`^${name}_bucket.*le="(.*?)"`, 'gm')), ([, le]) => le)
  assertHas(text, 'queue{app_name="the \\"shop\\""} 4')
  assert.deepEqual(bucketsOf('http_server_requests_seconds'), ['0.05', '3600', '+Inf'])
  assert.deepEqual(bucketsOf('job_seconds'), ['2', '+Inf'])
  await assertFailure(actuate({ ...EXPOSED, '@metrics.tags.a b': 1 }), 'INVALID_CONFIGURATION', 'start with a letter')
})

test('a registry of your own is served in place of ours', async () => {
  const own = new Registry()
  collectDefaultMetrics({ register: own })
  @Configuration()
  class Metrics {
    @Bean()
    meters(): MeterRegistry {
      return new MeterRegistry(own)
    }
  }
  const send = await actuate(EXPOSED, [Metrics, Orders])
  await send('/orders/1')
  assertHas((await send('/actuator/prometheus')).text, 'nodejs_eventloop_lag_stddev_seconds', 'uri="/orders/{id}"')
  assert.ok(own.getSingleMetric('orders_shown_total'))
})

test('two applications share no metric', async () => {
  const [first, second] = [await actuate(EXPOSED, [Orders]), await actuate(EXPOSED, [Orders])]
  await first('/orders/1')
  assertLacks((await second('/actuator/prometheus')).text, 'orders')
  assertHas((await first('/actuator/prometheus')).text, 'orders')
  assert.deepEqual(register.getMetricsAsArray(), [])
})

test('prom-client is loaded only when it is needed, and nothing is watched after close', async () => {
  const main = `import { createRequire } from 'node:module'
import { setTimeout } from 'node:timers/promises'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { MeterRegistry } from '@vernal/starter-actuator'
import { createApplication } from 'vernal'
setFlagsFromString('--expose-gc')
const isLoaded = () => Object.keys(createRequire(import.meta.url).cache).some((path) => path.includes('prom-client'))
await createApplication()
console.log(isLoaded())
const app = await createApplication({ args: ['--management.endpoints.web.exposure.include=prometheus'] })
const registry = app.get(MeterRegistry).prometheusRegistry
const read = async () => {
  runInNewContext('gc')()
  await setTimeout(60)
  const valuesOf = async (name) => JSON.stringify((await registry.getSingleMetric(name).get()).values)
  return [await valuesOf('nodejs_gc_duration_seconds'), await valuesOf('nodejs_eventloop_lag_mean_seconds')]
}
const changes = async () => {
  const [before, after] = [await read(), await read()]
  return before.map((value, index) => value !== after[index]).join()
}
console.log(isLoaded())
let seen = ''
while (seen !== 'true,true') seen = await changes()
await app.close()
console.log(await changes())`
  const root = await compiled({ 'src/main.ts': main }, ['@vernal/starter-web', '@vernal/starter-actuator'])
  const app = launchMain(root)
  await app.waitFor(/^false\ntrue\nfalse,false\n/)
  assert.equal((await app.ended).code, 0)
})
