import assert from 'node:assert/strict'
import { test } from 'node:test'
import { jobType } from '@vernal/starter-jobs'
import { Queue } from 'bullmq'
import fc from 'fast-check'
import { assertHas, assertLacks, logs } from '../../../test/support/boot.js'
import { vernal } from '../../../test/support/processes.js'
import { project, recorded } from '../../../test/support/recorded.js'
import { IN_PROCESS, JOBS, NO_WORKER, onBackends, REDIS, recording, start } from './support.js'

const Carry = jobType('carry')

const EVERYTHING = {
  z: 'NUL \0, half \ud83d, whole 😀',
  at: new Date('2026-03-29T01:30:00.123Z'),
  big: 2n ** 70n,
  map: new Map([[1, new Set(['a'])]]),
  buffer: Buffer.from('hi'),
  bytes: new Uint8Array([0, 1, 2, 255]).subarray(2),
  url: new URL('https://example.com/a'),
  odd: [undefined, null, Number.NaN, -0, Number.POSITIVE_INFINITY, true],
  bare: Object.assign(Object.create(null), { a: 1 }),
}
/** As the first release stores it. Never edit it. */
const VERSION_1 = String.raw`{"version":1,"payload":"[{\"z\":1,\"at\":2,\"big\":3,\"map\":4,\"buffer\":8,\"bytes\":11,\"url\":14,\"odd\":15,\"bare\":18},\"NUL \\u0000, half \\ud83d, whole 😀\",[\"Date\",\"2026-03-29T01:30:00.123Z\"],[\"BigInt\",\"1180591620717411303424\"],[\"Map\",5,6],1,[\"Set\",7],\"a\",[\"Buffer\",9],[10],\"aGk=\",[\"Bytes\",12],[13],\"Av8=\",[\"URL\",\"https://example.com/a\"],[-1,16,-3,-6,-4,17],null,true,[\"null\",\"a\",5]]"}`

onBackends((backend) => {
  test('gives the handler what was enqueued', async () => {
    const values = fc.anything({
      withBigInt: true,
      withMap: true,
      withSet: true,
      withNullPrototype: true,
      maxDepth: 3,
      key: fc.string({ unit: 'binary' }),
      values: [
        fc.string({ unit: fc.constantFrom('\0', '\ud800', '\udc00', '\\', 'u', '"', '<', '\u2028') }),
        fc.double(),
        fc.date({ noInvalidDate: true }),
        fc.uint8Array(),
        fc.uint8Array().map((bytes) => Buffer.from(bytes)),
        fc.constantFrom(null, undefined, true),
      ],
    })
    const payloads = [EVERYTHING, undefined, null, '', Buffer.alloc(0), ...fc.sample(values, { seed: 17, numRuns: 80 })]
    const [handler, seen] = recording(Carry)
    const { jobs } = await start(await backend.place(), [handler])
    const changing = { count: 1 }
    const enqueuing = jobs.enqueue(Carry, changing)
    changing.count++
    await enqueuing
    for (const payload of payloads) await jobs.enqueue(Carry, payload)
    await jobs.whenIdle()
    assert.deepEqual(seen, [{ count: 1 }, ...payloads])
    assert.deepEqual(Object.keys(seen[1]), Object.keys(EVERYTHING))
  })
})

test('refuses what would not come back, with its path, and what is too large or deep', async () => {
  const [handler, seen] = recording(Carry)
  const { jobs } = await start(await IN_PROCESS.place(), [handler], { 'jobs.max-payload-size': '2KB' })
  const loop = { a: [] }
  loop.a.push(loop)
  const nested = (depth, wrap) => Array.from({ length: depth }).reduce(wrap, 0)
  for (const [payload, message] of [
    [{ user: new (class User {})() }, 'payload.user is an instance of User'],
    [{ list: [1, () => 1] }, 'payload.list[1] is a function'],
    [new Map([['k', Symbol('s')]]), 'payload.values()[0] is a symbol'],
    [new Set([new (class Day extends Date {})()]), 'payload[0] is an instance of Day'],
    [{ [Symbol('s')]: 1 }, 'payload has a symbol as a key'],
    [{ match: 'a'.match(/a/) }, 'payload.match is an array with holes or named properties'],
    [Object.assign(new Date(), { zone: 'UTC' }), 'payload is a Date with fields of its own'],
    [new Array(2), 'payload is an array with holes'],
    [JSON.parse('{"a":{"__proto__":1}}'), 'payload.a has the key __proto__'],
    [loop, 'payload.a[0] contains itself'],
    [nested(65, (inner) => [inner]), 'nested more than 64 deep'],
    [nested(60, (inner) => [inner, inner]), 'larger than 2048 bytes'],
    [new Array(2 ** 31), 'larger than 2048 bytes'],
    ['é'.repeat(1100), 'larger than 2048 bytes (vernal.jobs.max-payload-size)'],
  ])
    await assert.rejects(jobs.enqueue(Carry, payload), (error) => assertHas(error.message, message) ?? true)
  const deepest = nested(64, (inner) => [inner])
  await jobs.enqueue(Carry, deepest)
  await jobs.whenIdle()
  assert.deepEqual(seen, [deepest])
})

test('writes and reads version 1, and fails a newer or damaged payload at once', REDIS.needs, async (t) => {
  const place = await REDIS.place()
  const web = await start(place, [], NO_WORKER)
  const prefix = `${place.settings['jobs.namespace']}:jobs`
  const id = await web.jobs.enqueue(Carry, EVERYTHING)
  assert.equal(await web.redis().hget(`${prefix}:carry:${id}`, 'data'), VERSION_1)

  const queue = new Queue('carry', { connection: web.redis(), prefix })
  t.after(() => queue.close())
  for (const data of [JSON.parse(VERSION_1), { version: 2, payload: '[1]' }, { version: 1, payload: '[private' }])
    await queue.add('carry', data, { attempts: 3 })
  const [handler, seen] = recording(Carry)
  const { jobs, failed } = await start(place, [handler])
  await jobs.whenIdle()
  assert.deepEqual(seen, [EVERYTHING, EVERYTHING])
  const reasons = (await failed.list(Carry)).map(({ reason, attempts }) => `${attempts}: ${reason}`)
  assertHas(reasons.join(), '1: The payload is stored in version 2, and this release reads up to 1', /1: [^.]+ damaged/)
  assertLacks(JSON.stringify(logs), 'private')
})

const TYPED = `import { type JobContext, JobHandler, JobQueue, jobType } from '@vernal/starter-jobs'
import { type Integer, Service } from 'vernal'
interface Tree { children: Tree[] }
export interface Order {
  id: Integer
  at: Date
  note?: string | null
  /** @maxLength 3 */
  code: string
  state: 'new' | 'paid'
  tags: Set<string>
  stock: Map<number, bigint>
  byMail: Record<string, boolean>
  pair: [number, string?]
  file: Uint8Array
  pay: { iban: string } | { card: number }
  tree: Tree
  anything: unknown
}
export const Ship = jobType<Order>('ship')
export const Tidy = jobType('tidy')
export const seen: unknown[] = []
@Service()
export class Shipping {
  constructor(private readonly jobs: JobQueue) {}
  @JobHandler(Ship) async ship(order: Order, _context: JobContext) { seen.push(order) }
  @JobHandler(Tidy) tidy(nothing: void) { seen.push(nothing) }
  later() { return this.jobs.enqueue(Tidy) }
}
`

test('fails a payload that no longer fits the recorded parameter, with the reason and no retry', async () => {
  const { options, load } = await recorded({ 'src/shipping.ts': TYPED }, [JOBS])
  const { Ship, Tidy, seen } = await load('shipping.js')
  const { jobs, failed } = await start(await IN_PROCESS.place(), [], {}, options)
  const good = {
    ...{ id: 1, at: new Date(), code: 'abc', state: 'new', tags: new Set(['a']), stock: new Map([[1, 2n]]) },
    ...{ byMail: { a: true }, pair: [1], file: Buffer.from('a'), pay: { card: 1 }, tree: { children: [] }, more: 1 },
  }
  const misfits = [
    [{ id: 1.5 }, 'payload.id is not a whole number'],
    [{ at: '2026-01-01' }, 'payload.at is not a Date'],
    [{ note: 5 }, 'payload.note is not a string'],
    [{ code: undefined }, 'payload.code is missing'],
    [{ code: 'private' }, 'payload.code size must be between 0 and 3'],
    [{ state: 'private' }, 'payload.state is not one of new, paid'],
    [{ tags: ['a'] }, 'payload.tags is not a Set'],
    [{ stock: new Map([['private', 2n]]) }, 'a key of payload.stock is not a number'],
    [{ byMail: { private: 1 } }, 'payload.byMail[…] is not a boolean'],
    [{ pair: [] }, 'payload.pair has the wrong length'],
    [{ file: 'private' }, 'payload.file is not a Uint8Array'],
    [{ pay: { card: 'private' } }, 'payload.pay fits none of the alternatives of its type'],
    [{ tree: { children: [{}] } }, 'payload.tree.children[0].children is missing'],
  ]
  for (const [change] of [[], ...misfits]) await jobs.enqueue(Ship, { ...good, ...change })
  await jobs.whenIdle()
  await jobs.enqueue(Tidy)
  await jobs.whenIdle()
  assert.deepEqual(
    (await failed.list(Ship)).reverse().map(({ reason, attempts }) => [reason, attempts]),
    misfits.map(([, reason]) => [`The payload does not fit Shipping.ship(): ${reason}.`, 1]),
  )
  assert.deepEqual(seen, [good, undefined])
  assertLacks(JSON.stringify(logs), 'private')
})

test('lets the compiler check payloads and handlers', async () => {
  const source = `import { JobHandler, JobQueue, jobType } from '@vernal/starter-jobs'
const Mail = jobType<{ id: number }>('mail')
export class Mailing {
  @JobHandler(Mail) right({ id }: { id: number }) { return id }
  @JobHandler(Mail) other(payload: { id: string }) { return payload }
  @JobHandler(Mail) more(payload: { id: number; name: string }) { return payload }
}
export const good = (jobs: JobQueue) => jobs.enqueue(Mail, { id: 1 }, { delay: '1m' })
export const wrong = (jobs: JobQueue) => jobs.enqueue(Mail, { id: '1' })
export const less = (jobs: JobQueue) => jobs.enqueue(Mail, {})
export const none = (jobs: JobQueue) => jobs.enqueue(Mail)
`
  const { output } = await vernal(project({ 'src/mail.ts': source }, [JOBS]), ['build']).ended
  const lines = [...output.matchAll(/mail\.ts[(:](\d+)/g)].map(([, line]) => Number(line))
  assert.deepEqual([...new Set(lines)], [5, 6, 9, 10, 11], output)
})
