import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { eventually } from '../../../test/support/eventually.js'
import { launchMain } from '../../../test/support/processes.js'
import { recorded } from '../../../test/support/recorded.js'
import { BROKERS } from './brokers.js'

const COUNT = 10_000

/** One application in two roles. Each notes in a file what it has done. */
const source = ({ starter, imports, declare }) => `import { appendFileSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { BrokerUnavailableError, ${imports} } from '${starter}'
import { Bean, CommandLineRunner, Configuration, Profile, Service } from 'vernal'

@Configuration()
export class Queues {
  ${declare('orders')}
  ${declare('parked')}
}

@Service()
@Profile('consumer')
export class Consumer {
  private count = 0

  @Listener('orders', { concurrency: 8, deadLetterQueue: 'parked' })
  async take({ id }: { id: number }): Promise<void> {
    await sleep(0)
    if (++this.count === Number(process.env.DIES_AT)) process.kill(process.pid, 'SIGKILL')
    appendFileSync('arrived', id + '\\n')
  }

  @Listener('parked')
  park(body: Buffer): void {
    appendFileSync('parked', body + '\\n')
  }
}

@Service()
@Profile('producer')
export class Producer extends CommandLineRunner {
  constructor(private readonly template: Template) { super() }

  async run(): Promise<void> {
    let next = 0
    const work = async (): Promise<void> => {
      while (next < ${COUNT}) {
        const id = next++
        if (id === 100) await this.send('{"id": 1')
        if (id === 200) await this.send({ id: 'two' })
        await this.send({ id })
        if (id % 1000 === 0) console.log('confirmed', id)
      }
    }
    await Promise.all(Array.from({ length: 50 }, work))
    console.log('all confirmed')
  }

  private async send(payload: unknown): Promise<unknown> {
    return this.template.send('orders', payload).catch((error) => {
      if (!(error instanceof BrokerUnavailableError)) throw error
      return sleep(50).then(() => this.send(payload))
    })
  }
}`

for (const kind of BROKERS) {
  test(
    `${kind.name}: 10,000 confirmed messages arrive, though the broker and a consumer are killed`,
    kind.needs,
    async (t) => {
      const files = { 'src/orders.ts': source(kind), arrived: '', parked: '' }
      const [broker, { root }] = await Promise.all([
        kind.start(),
        recorded(files, ['@vernal/starter-messaging', kind.starter]),
      ])
      const launch = (role, env) => launchMain(root, [...kind.flags(broker), `--vernal.profiles.active=${role}`], env)
      const lines = (name) => readFileSync(join(root, name), 'utf8').split('\n').slice(0, -1)

      const [doomed, producer] = [launch('consumer', { DIES_AT: '1000' }), launch('producer')]
      await producer.waitFor(/confirmed 2000/)
      // So that it cannot finish while the next consumer starts.
      producer.child.kill('SIGSTOP')
      assert.equal((await doomed.ended).code, 'SIGKILL')
      const consumer = launch('consumer')
      await consumer.waitFor(/Started/)
      producer.child.kill('SIGCONT')
      await producer.waitFor(/confirmed 4000/)
      await broker.kill()
      assert.doesNotMatch(producer.output, /all confirmed/)
      await broker.start()
      await producer.waitFor(/all confirmed/)

      await eventually(() => new Set(lines('arrived')).size >= COUNT && new Set(lines('parked')).size >= 2)
      assert.deepEqual([(await consumer.stop()).code, (await producer.stop()).code], [0, 0])
      assert.deepEqual(
        [...new Set(lines('arrived'))].map(Number).sort((a, b) => a - b),
        [...Array(COUNT).keys()],
      )
      assert.deepEqual([...new Set(lines('parked'))].sort(), ['{"id": 1', '{"id":"two"}'])
      t.diagnostic(`${lines('arrived').length - COUNT} arrived twice`)
      await broker.stop()
    },
  )
}
