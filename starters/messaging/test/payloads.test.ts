import assert from 'node:assert/strict'
import { before, test } from 'node:test'
import { RabbitTemplate, TestBroker } from '@vernal/starter-amqp'
import fc from 'fast-check'
import { assertFailure, boot, warnings } from '../../../test/support/boot.js'
import { recorded } from '../../../test/support/recorded.js'
import { PACKAGES } from '../../amqp/test/support.js'
import { inZone } from '../../sql/test/databases.js'

const TYPES = {
  order: 'Order',
  text: 'string',
  state: "'new' | 'paid'",
  bytes: 'Buffer',
  anything: 'unknown',
  number: 'number',
  big: 'bigint',
  shape: 'Shape',
  tree: 'Tree',
  placed: 'Placed',
  collections:
    '{ set: Set<number>; map: Map<number, Date>; record: Record<string, number>; pair: [string, number?]; file: Buffer; url: URL }',
  open: '{ id: number; [key: string]: number }',
}
const SOURCE = `import { RabbitListener } from '@vernal/starter-amqp'
import { type Integer, Service } from 'vernal'
export interface Order {
  id: Integer
  at: Date
  note?: string
  coupon: string | null
  /** @minItems 1 */
  lines: {
    /** @minimum 1 */
    qty: number
  }[]
}
export type Shape = { side: number } | { side: number; depth: number } | { kind: 'dot' }
export type Tree = { next?: Tree; a: number } | { next?: Tree; b: number }
export class Placed {
  state = 'new'
  constructor(readonly id: number) {}
  get label(): string { return this.state + this.id }
}
@Service()
export class Inbox {
  last: unknown
  ${Object.entries(TYPES)
    .map(([name, type]) => `@RabbitListener('${name}') ${name}(payload: ${type}) { this.last = payload }`)
    .join('\n')}
}`
const args = ['--vernal.messaging.test-broker=true']
const ORDER = { id: 1, at: '2026-03-01T10:00:00', coupon: null, lines: [{ qty: 2 }] }

let built
before(async () => {
  built = await recorded({ 'src/inbox.ts': SOURCE }, PACKAGES)
})

async function start() {
  const app = await boot([], { ...built.options, args })
  const [broker, inbox] = [app.get(TestBroker), app.get('inbox')]
  const read = (queue, payload) => broker.deliver(queue, payload).then(() => inbox.last)
  const refuses = (queue, payload, message) =>
    assert.rejects(read(queue, payload), { name: 'UnrecoverableMessageError', message })
  return { broker, read, refuses, rabbit: app.get(RabbitTemplate) }
}

test('a payload is converted to its type, and loses what that does not have', async (t) => {
  inZone(t, 'Asia/Kolkata')
  const { read } = await start()
  assert.deepEqual(await read('order', { ...ORDER, note: null, admin: true }), {
    ...ORDER,
    at: new Date('2026-03-01T10:00:00Z'),
  })
  const placed = await read('placed', { id: 7, label: 'forged' })
  assert.deepEqual([placed instanceof (await built.load('inbox.js')).Placed, placed.label], [true, 'new7'])
  assert.deepEqual(await read('shape', { side: 1, depth: 2, other: 3 }), { side: 1, depth: 2 })
  const collections = {
    set: new Set([1]),
    map: new Map([[2, new Date(5)]]),
    record: { a: 1 },
    pair: ['a'],
    file: Buffer.from([0, 255]),
    url: new URL('https://example.com/a'),
  }
  assert.deepEqual(await read('collections', collections), collections)
  assert.deepEqual(
    [await read('text', '"é'), await read('state', 'paid'), await read('bytes', { a: 1 })],
    ['"é', 'paid', Buffer.from('{"a":1}')],
  )
  const open = await read('open', '{"id":1,"__proto__":2}')
  assert.deepEqual([Object.getPrototypeOf(open), Object.keys(open)], [Object.prototype, ['id', '__proto__']])
  assert.deepEqual(warnings(), [])
})

test('one that does not fit is refused by its path, without its values', async () => {
  const { refuses } = await start()
  for (const [change, message] of [
    [{ id: '1' }, 'payload.id is not a whole number.'],
    [{ id: 1.5 }, 'payload.id is not a whole number.'],
    [{ id: null }, 'payload.id is null.'],
    [{ coupon: undefined }, 'payload.coupon is missing.'],
    [{ at: 1772359200 }, 'payload.at is not a date in ISO 8601 text.'],
    [{ at: '2026-02-31' }, 'payload.at is not a date in ISO 8601 text.'],
    [{ lines: [] }, 'payload.lines size must be at least 1.'],
    [{ lines: [{ qty: 1 }, { qty: 0 }] }, 'payload.lines[1].qty must be at least 1.'],
  ])
    await refuses('order', { ...ORDER, ...change }, message)
  await refuses('order', [], 'payload is not an object.')
  await refuses('order', '{"card": 4111 1111}', /^The message is not valid JSON at character \d+\.$/)
  await refuses('order', '', 'The message is not valid JSON.')
  await refuses('state', 'lost', 'payload is not one of new, paid.')
  await refuses('shape', { kind: 'line' }, 'payload fits none of the alternatives of Shape.')
})

test('a long is never rounded', async () => {
  const { read, refuses } = await start()
  assert.equal(await read('big', '9007199254740993'), 9007199254740993n)
  assert.equal(await read('big', -(2n ** 70n)), -(2n ** 70n))
  await refuses('number', '9007199254740993', /too large for a number, so declare it as a bigint/)
  await refuses('number', '1e999', /too large/)
  await refuses('big', '1'.repeat(100_000), /more than 1000 digits/)
  assert.equal(await read('number', 12345678901234567e3), 12345678901234567e3)
  const text =
    '{"id": 9007199254740993, "lines": [{"qty": 1.12345678901234567}], "at": "2026-01-01", "coupon": "\\" 9007199254740993"}'
  await refuses('order', text, /payload.id is too large/)
  assert.equal(
    (
      await read(
        'order',
        text
          .replace('9007199254740993', '1')
          .replace('1.123', '1.0000000000000000')
          .replace('}]', '},{"qty":2,"x":12345678901234567890}]'),
      )
    ).coupon,
    '" 9007199254740993',
  )
})

test('JSON is read however it was saved, and other bytes are refused', async () => {
  const { read, refuses } = await start()
  const text = '\uFEFF{\r\n"side": 1}\r\n'
  for (const bytes of [Buffer.from(text), Buffer.from(text, 'utf16le'), Buffer.from(text, 'utf16le').swap16()])
    assert.deepEqual(await read('shape', bytes), { side: 1 })
  await refuses('text', Buffer.from('é', 'latin1'), 'The message is not text in "utf-8".')
})

test('nesting is limited, and a recursive union within the limit is no trap', async () => {
  const { read, refuses } = await start()
  const nested = (depth, leaf) => `${'{"a":1,"b":1,"next":'.repeat(depth - 1)}${leaf}${'}'.repeat(depth - 1)}`
  assert.equal((await read('tree', nested(64, '{"b":2}'))).next.a, 1)
  await refuses('tree', nested(64, '{}'), /fits none/)
  await refuses('tree', nested(65, '{"b":2}'), /nested more than 64/)
  await refuses('tree', nested(100_000, '{"b":2}'), /nested more than 64/)
})

test('what JSON would change is not sent', async () => {
  const { rabbit, broker } = await start()
  const circle = {}
  circle.next = circle
  for (const [payload, message] of [
    [undefined, /payload is undefined/],
    [{ lines: [{ price: Number.NaN }] }, /payload.lines\[0\].price is NaN/],
    [{ at: new Date('never') }, /payload.at is an invalid date/],
    [{ user: Promise.resolve() }, /payload.user is an instance of Promise/],
    [{ run() {} }, /payload.run is a function/],
    [new Map([[{}, 1]]), /objects as keys/],
    [circle, /has a circle/],
    ['\ud83d', /half a character/],
  ])
    await assert.rejects(rabbit.send('q', payload), message)
  for (const [options, message] of [
    [{ header: {} }, /Did you mean headers/],
    [{ headers: { a: {} } }, /must be a string, a finite number or a boolean/],
    [{ timeToLive: '0s' }, /more than 0/],
    [{ priority: -1 }, /whole number from 0/],
    [{ id: 7 }, /id must be a string/],
  ])
    await assert.rejects(rabbit.send('q', {}, options), message)
  assert.deepEqual(broker.sent, [])
})

test('any JSON arrives as it was sent, and any bytes give a value or a refusal', async () => {
  const { read } = await start()
  const options = { seed: 19, numRuns: 300 }
  const asSent = (value) => JSON.stringify(value, (_, each) => (typeof each === 'bigint' ? Number(each) : each))
  await fc.assert(
    fc.asyncProperty(fc.jsonValue({ stringUnit: 'binary' }), async (value) =>
      assert.equal(asSent(await read('anything', [value])), asSent([value])),
    ),
    options,
  )
  await fc.assert(
    fc.asyncProperty(fc.bigInt(), async (value) => assert.equal(await read('big', ` ${value}`), value)),
    options,
  )
  const payloads = fc.oneof(
    fc.uint8Array(),
    fc.json(),
    fc.record({ id: fc.jsonValue(), at: fc.jsonValue(), lines: fc.jsonValue(), set: fc.jsonValue() }),
  )
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...Object.keys(TYPES)), payloads, async (queue, payload) => {
      await read(queue, payload).catch((error) => assert.equal(error.name, 'UnrecoverableMessageError', error))
    }),
    options,
  )
})

test('a type that cannot travel stops start-up', async () => {
  const source = `import { RabbitListener } from '@vernal/starter-amqp'
import { Service } from 'vernal'
@Service() export class Odd { @RabbitListener('odd') take(payload: { steps: (() => void)[] }) { return payload } }`
  const { options } = await recorded({ 'src/odd.ts': source }, PACKAGES)
  await assertFailure(
    boot([], { ...options, args }),
    'INVALID_DECLARATION',
    'payload.steps[] is of the type',
    /odd\.ts:3/,
  )
})
