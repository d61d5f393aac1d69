import assert from 'node:assert/strict'
import { test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { Counted, Timed } from '@vernal/starter-actuator'
import { GetMapping, PathVariable, RestController } from '@vernal/starter-web'
import { Service } from 'vernal'
import { assertFailure, assertHas } from '../../../test/support/boot.js'
import { actuate, INCLUDE } from './actuate.js'

const EXPOSED = { [INCLUDE]: 'metrics,prometheus' }

@Service()
@Counted()
class Sums {
  half(n) {
    if (n % 2) throw new RangeError('odd')
    return n / 2
  }
  unused() {}
}

@RestController()
class Orders {
  constructor(readonly sums: Sums) {}

  @GetMapping('/half/{n}')
  @Timed('orders.half', { description: 'Halving.', tags: { team: 'sales' } })
  async half(@PathVariable('n') n: number) {
    await sleep(20)
    return { half: this.sums.half(n) }
  }
}

test('calls are timed until they settle, and counted by how they end', async () => {
  const send = await actuate({ ...EXPOSED, 'management.metrics.distribution.slo.orders.half': '1ms,1h' }, [
    Orders,
    Sums,
  ])
  for (const n of [2, 4, 3]) await send(`/half/${n}`)
  assert.equal(send.app.get(Sums).half(8), 4)
  const labels = 'team="sales",class="Orders",method="half"'
  assertHas(
    (await send('/actuator/prometheus')).text,
    '# HELP orders_half_seconds Halving.',
    `orders_half_seconds_bucket{le="0.001",${labels},exception="none"} 0\n`,
    `orders_half_seconds_count{${labels},exception="none"} 2\n`,
    `orders_half_seconds_count{${labels},exception="RangeError"} 1\n`,
    'method_counted_total{class="Sums",method="half",exception="none",result="success"} 3\n',
    'method_counted_total{class="Sums",method="half",exception="RangeError",result="failure"} 1\n',
    'method_counted_total{class="Sums",method="unused",exception="none",result="success"} 0\n',
  )
})

test('a name or tag that Prometheus would refuse stops start-up, and so does a metric with other labels', async () => {
  for (const decorator of [Timed('a b'), Counted('a', { tags: { method: 'x' } }), Timed('a', { percentiles: [] })])
    await assertFailure(Promise.resolve(class Shop {}).then(decorator), 'INVALID_DECLARATION', 'Shop')
  @Service()
  class Clashing {
    @Timed('http.server.requests') serve() {}
  }
  await assertFailure(actuate(EXPOSED, [Clashing]), 'INVALID_DECLARATION', 'Clashing.serve', 'has the labels')
})
