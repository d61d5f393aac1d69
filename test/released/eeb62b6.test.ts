import assert from 'node:assert/strict'
import { createHash } from 'node:crypto'
import { cpSync, readdirSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { Redis } from '@vernal/starter-redis'
import { SignJWT } from 'jose'
import semver from 'semver'
import { assertHas } from '../support/boot.js'
import { launchMain, succeed, vernal } from '../support/processes.js'
import { checkout, emptyFolder, link, STARTERS, write } from '../support/sandbox.js'
import { NEEDS_REDIS, startRedis } from '../support/services.js'

const FROZEN = join(checkout, 'test/released/eeb62b6')
const jsonAt = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'))
const session = jsonAt(FROZEN, 'session.json')
const cookie = `SESSION=${session.key.split(':').at(-1)}`

/** As eeb62b6 answered. */
const ORDERS = [
  { id: 1, item: '${gift}', paid: 0, due: null, placed: '2024-05-10 09:00:00', details: null, serial: null },
  {
    id: 2,
    item: 'pen',
    paid: 1,
    due: '2024-06-01T00:00:00.000Z',
    placed: '2024-05-10T08:00:00.000Z',
    details: '{"colours":["red"]}',
    serial: '1152921504606846977',
  },
]
const BASKET = { user: 'ada', roles: ['CLERK'], basket: { items: ['ink'], opened: '2024-05-10T12:00:00.000Z' } }

/** Compiles both strictly against the current types. */
async function installed() {
  const root = emptyFolder()
  const starter = join(root, 'node_modules/acme-starter-stamp')
  cpSync(join(FROZEN, 'app'), root, { recursive: true })
  cpSync(join(FROZEN, 'starter'), starter, { recursive: true })
  for (const name of ['vernal', '@types/node', 'typescript', ...STARTERS]) link(root, name)
  for (const cwd of [starter, root]) {
    write(cwd, { 'tsconfig.json': { extends: join(checkout, 'tsconfig.base.json') } })
    await succeed(process.execPath, [join(checkout, 'node_modules/typescript/bin/tsc')], { cwd })
  }
  return root
}

async function start(root, ...args) {
  const { url } = await startRedis()
  const redis = new Redis(url)
  await redis.hset(session.key, session.fields).finally(() => redis.disconnect())
  const flags = ['--server.port=0', '--server.address=127.0.0.1', `--spring.data.redis.url=${url}`, ...args]
  const child = launchMain(root, flags, { TZ: 'Europe/Berlin' })
  const [, address] = await child.waitFor(/ at (http:[^"\s]+)/)
  return (path, options) => fetch(address + path, { headers: { cookie }, ...options })
}

test('what was written against eeb62b6 has not been edited', () => {
  const digest = createHash('sha256')
  for (const name of readdirSync(FROZEN, { recursive: true }).sort())
    if (statSync(join(FROZEN, name)).isFile()) digest.update(name).update(readFileSync(join(FROZEN, name)))
  assert.equal(digest.digest('hex'), 'e2134dcec61fbdaa7bb36545122f79ef5c39613ce363007b4513af724d143144')
})

test('every package has a version that released starters accept', () => {
  for (const name of ['vernal', ...STARTERS])
    assert.ok(semver.satisfies(jsonAt(checkout, 'node_modules', name, 'package.json').version, '^0.1.0'), name)
})

test('its application and starter work as they did, with their rows and their session', NEEDS_REDIS, async () => {
  const http = await start(await installed())
  assert.deepEqual(await (await http('/orders/basket')).json(), BASKET)
  assert.deepEqual(await (await http('/orders?since=2024-01-01')).json(), ORDERS)
  const page = await http('/')
  assert.equal(page.headers.get('x-stamp'), 'acme for 120s')
  assertHas(await page.text(), '<p>Hello, ada</p>', '<li>${gift}</li><li>pen</li>')
  assert.deepEqual((await (await http('/actuator/health')).json()).components.stamp, { status: 'UP' })
  assert.ok((await (await http('/v3/api-docs')).json()).paths['/orders'].post)

  const headers = { authorization: `Basic ${btoa('ada:first-password')}`, 'content-type': 'application/json' }
  const post = (order) => http('/orders', { method: 'POST', headers, body: JSON.stringify(order) })
  const conflict = await post({ item: 'nib', extra: 'pen' })
  assert.deepEqual([conflict.status, await conflict.json()], [409, { kind: 'SqliteError' }])
  assert.deepEqual([(await post({ item: ' ' })).status, (await post({ item: 'nib' })).status], [400, 204])
  const everlasting = await new SignJWT({ sub: 'robot' })
    .setProtectedHeader({ alg: 'HS256' })
    .sign(Buffer.from('a-shared-secret-of-32-characters'))
  assert.equal((await http('/', { headers: { authorization: `Bearer ${everlasting}` } })).status, 200)
})

test('moved to edition 2, it has the same rows and session', NEEDS_REDIS, async () => {
  const root = await installed()
  write(root, { 'package.json': { ...jsonAt(root, 'package.json'), vernal: { edition: 2 } } })
  assertHas((await launchMain(root).ended).stderr, 'TYPES_NOT_RECORDED')
  assert.equal((await vernal(root, ['build']).ended).output, '')
  assertHas((await launchMain(root).ended).stderr, 'spring.flyway.clean-on-validation-error', 'not safe')
  const http = await start(root, '--vernal.config.refuse-unsafe-settings=false')
  assert.deepEqual(await (await http('/orders/basket')).json(), BASKET)
  assert.deepEqual(await (await http('/orders?since=2024-05-10T08:00:00Z')).json(), [
    { ...ORDERS[0], paid: false, placed: '2024-05-10T09:00:00.000Z' },
    { ...ORDERS[1], paid: true, details: { colours: ['red'] } },
  ])
})
