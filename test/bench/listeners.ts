// How fast a listener drains a full queue, against the bare client that parses and acknowledges each message.
import { join } from 'node:path'
import { createApplication } from 'vernal'
import { BROKERS } from '../../starters/messaging/test/brokers.js'
import { link, sandbox } from '../support/sandbox.js'
import { chosen, count } from './choices.js'
import { compiled } from './compiled.js'
import { inTurn, start } from './servers.js'
import { median, spread } from './statistics.js'

const ROUNDS = count('ROUNDS', 10)
const WARM_UP_ROUNDS = 2
const AMOUNTS = { RabbitMQ: 30_000, ActiveMQ: 10_000 }
const ORDER = {
  id: 7,
  customer: 'ada@example.com',
  placedAt: new Date(0),
  lines: [1, 2, 3].map((qty) => ({ sku: `SKU-${qty}`, qty })),
}

/** Holds messages back until the signal, so that filling the queue is not measured. */
const counter = (amount) => `let [open, seen] = [(): void => {}, 0]
const shut = (): Promise<void> => new Promise((resolve) => (open = resolve))
let gate: Promise<void> | undefined = shut()
process.on('SIGUSR2', () => ((gate = undefined), open()))
export async function handle(order: { id: number }): Promise<void> {
  if (gate) await gate
  if (order.id !== 7) process.exit(1)
  if (++seen % ${amount} > 0) return
  gate = shut()
  console.log('drained')
}`

const listener = ({ starter, imports, declare }) => `import { ${imports} } from '${starter}'
import { Bean, Configuration, type Integer, Service } from 'vernal'
import { handle } from './counter.js'
export interface Order { id: Integer; customer: string; placedAt: Date; lines: { sku: string; qty: Integer }[] }
@Configuration() export class Queues { ${declare('vernal')} }
@Service() export class Orders { @Listener('vernal') take(order: Order): Promise<void> { return handle(order) } }`

const BARE = {
  RabbitMQ: `import { connect } from 'amqplib'
const channel = await (await connect(process.argv[2], { noDelay: true })).createChannel()
await channel.assertQueue('bare')
await channel.prefetch(250)
await channel.consume('bare', async (message) => {
  await handle(JSON.parse(message.content.toString()))
  channel.ack(message)
})`,
  ActiveMQ: `import { connect } from 'node:net'
import { Client } from '@stomp/stompjs'
const [url, login, password] = process.argv.slice(2)
const socket = connect({ port: new URL(url).port, host: '127.0.0.1', noDelay: true })
function send(data) {
  // As ours does, it writes all of a tick's frames at once.
  if (!socket.writableCorked) socket.cork(), process.nextTick(() => socket.uncork())
  socket.write(data)
}
const wire = { readyState: 1, close: () => socket.destroy(), send }
socket.on('data', (data) => wire.onmessage({ data }))
const connectHeaders = { login, passcode: JSON.stringify(password).slice(1, -1) }
const client = new Client({ webSocketFactory: () => wire, heartbeatIncoming: 0, heartbeatOutgoing: 0, connectHeaders })
await new Promise((resolve) => ((client.onConnect = resolve), client.activate()))
const take = (message) => handle(JSON.parse(message.body)).then(() => message.ack())
client.subscribe('/queue/bare', take, { ack: 'client-individual', 'activemq.prefetchSize': '250' })`,
}

async function measure(kind) {
  const [broker, amount, packages] = [
    await kind.start(),
    AMOUNTS[kind.name],
    ['@vernal/starter-messaging', kind.starter],
  ]
  const bare = `import { handle } from './dist/counter.js'\n${BARE[kind.name]}\nconsole.log('Started')`
  const root = compiled(
    {
      'config/application.yml': '',
      'src/counter.ts': counter(amount),
      'src/orders.ts': listener(kind),
      'bare.js': bare,
    },
    packages,
  )
  for (const name of ['amqplib', '@stomp/stompjs']) link(root, name)
  const consumers = {
    bare: await start([join(root, 'bare.js'), broker.url, broker.user ?? '', broker.password], { ready: /Started/ }),
    vernal: await start([join(root, 'dist/main.js'), ...kind.flags(broker)], { ready: /Started/ }),
  }
  const args = [...kind.flags(broker), '--logging.level.root=warn']
  const producer = await createApplication({ root: sandbox({}, packages), components: [], args })
  const exported = await import(kind.starter)
  const template = producer.get(exported.RabbitTemplate ?? exported.JmsTemplate)

  async function drain(name) {
    let left = amount
    const fill = async () => {
      while (left-- > 0) await template.send(name, ORDER, { persistent: false })
    }
    await Promise.all(Array.from({ length: 200 }, fill))
    const [began, before] = [performance.now(), consumers[name].cpuSeconds()]
    await consumers[name].signal('SIGUSR2', /drained/)
    return {
      clock: (amount * 1000) / (performance.now() - began),
      cpu: amount / (consumers[name].cpuSeconds() - before),
    }
  }
  const rounds = []
  for (let round = 0; round < WARM_UP_ROUNDS + ROUNDS; round++) {
    const results = {}
    for (const name of inTurn(Object.keys(consumers), round)) results[name] = await drain(name)
    if (round >= WARM_UP_ROUNDS) rounds.push(results)
  }
  for (const [key, unit] of Object.entries({ clock: 'a second', cpu: 'for each second of CPU' })) {
    const ratios = rounds.map((each) => each.vernal[key] / each.bare[key])
    const rate = median(rounds.map((each) => each.bare[key])).toFixed(0)
    console.log(`${kind.name}: the bare client takes ${rate} messages ${unit}, and Vernal ${spread(ratios)} of that`)
  }
  await producer.close()
  for (const each of [...Object.values(consumers), broker]) await each.stop()
}

const byName = Object.fromEntries(BROKERS.map((kind) => [kind.name, kind]))
for (const name of chosen('BROKERS', byName)) await measure(byName[name])
