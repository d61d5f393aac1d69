import assert from 'node:assert/strict'
import { once } from 'node:events'
import { Agent, request } from 'node:http'
import { before, test } from 'node:test'
import { assertHas, assertLacks } from '../support/boot.js'
import { eventually } from '../support/eventually.js'
import { compiled, launchMain } from '../support/processes.js'
import { NEEDS_POSTGRES_AND_REDIS, startPostgres, startRedis } from '../support/services.js'

const SOURCE = `
import { setTimeout as sleep } from 'node:timers/promises'
import { Authentication, CsrfToken } from '@vernal/starter-security'
import { Kysely, Transactional } from '@vernal/starter-sql'
import { GetMapping, PostMapping, RequestParam, RestController, WebServer } from '@vernal/starter-web'
import { Service } from 'vernal'

@Service()
export class Doorman {
  constructor({ fastify }: WebServer) {
    fastify.server.on('connection', ({ remotePort }) => console.log('accepted', remotePort))
  }
}

@Service()
export class Ledger {
  constructor(readonly db: Kysely<any>) {}

  @Transactional()
  async book(note: string, pause: number) {
    await this.db.insertInto('entry').values({ note, amount: 5 }).execute()
    if (pause > 1000) console.log('half way')
    await sleep(pause)
    await this.db.insertInto('entry').values({ note, amount: -5 }).execute()
  }
}

@RestController()
export class Api {
  constructor(private readonly ledger: Ledger) {}

  @GetMapping('/me')
  me(user: Authentication, csrf: CsrfToken) {
    return { name: user.name, token: csrf.token }
  }

  @PostMapping('/entries')
  async book(@RequestParam('note') note: string, @RequestParam('pause', { default: 0 }) pause: number) {
    await this.ledger.book(note, pause)
  }

  @GetMapping('/entries')
  async list() {
    return (await this.ledger.db.selectFrom('entry').selectAll().orderBy('id').execute()).map(({ note }) => note)
  }
}`

const PASSWORD = 'adas-password'
const BASIC = { authorization: `Basic ${btoa(`ada:${PASSWORD}`)}` }
let root
let postgres
let redis

before(async () => {
  if (NEEDS_POSTGRES_AND_REDIS.skip) return
  const starters = ['web', 'actuator', 'sql', 'redis', 'security'].map((name) => `@vernal/starter-${name}`)
  const files = {
    'src/ledger.ts': SOURCE,
    'resources/db/migration/V1__entries.sql': 'create table entry (id serial primary key, note text, amount integer);',
    'config/application.yml': 'server: { port: 0, address: 127.0.0.1 }\nvernal.security.user.name: ada',
  }
  root = await compiled(files, [...starters, 'pg'])
  postgres = await startPostgres()
  redis = await startRedis()
})

async function instance(database, ...args) {
  const env = {
    VERNAL_DATASOURCE_URL: database,
    VERNAL_DATA_REDIS_URL: redis.url,
    VERNAL_SECURITY_USER_PASSWORD: PASSWORD,
  }
  const process = launchMain(root, args, env)
  const [, url] = await process.waitFor(/Started .* at (http:[^"]+)/)
  const send = (path, options) =>
    fetch(url + path, { redirect: 'manual', signal: AbortSignal.timeout(60_000), ...options })
  await eventually(async () => (await send('/actuator/health/readiness')).ok)
  return Object.assign(send, { process, url })
}

/** Fetches the form from one instance and posts it to another. Gives the headers of the signed-in user. */
async function signIn(showing, taking) {
  const cookieOf = (response) => response.headers.get('set-cookie').split(';')[0]
  const form = await showing('/login')
  const [, _csrf] = /name="_csrf" value="([^"]+)"/.exec(await form.text())
  const body = new URLSearchParams({ username: 'ada', password: PASSWORD, _csrf })
  const cookie = cookieOf(await taking('/login', { method: 'POST', body, headers: { cookie: cookieOf(form) } }))
  const { token } = await (await showing('/me', { headers: { cookie } })).json()
  return { cookie, 'x-csrf-token': token }
}

const notesAt = async (send, headers = BASIC) => (await send('/entries', { headers })).json()

test(
  'two instances serve one signed-in user in turn, and the session outlives both',
  NEEDS_POSTGRES_AND_REDIS,
  async () => {
    const database = postgres.newDatabase()
    const [first, second] = await Promise.all([instance(database), instance(database)])
    const headers = await signIn(first, second)
    const book = async (send, note) =>
      assert.equal((await send(`/entries?note=${note}`, { method: 'POST', headers })).status, 200)
    await book(first, 'a')
    await book(second, 'b')
    assert.equal((await first.process.stop()).code, 0)
    await book(second, 'c')
    await second.process.stop('SIGKILL')

    const third = await instance(database)
    assert.deepEqual(await notesAt(third, headers), ['a', 'a', 'b', 'b', 'c', 'c'])
    await third('/logout', { method: 'POST', headers })
    assert.equal((await third('/me', { headers })).status, 401)
  },
)

test('SIGTERM under load fails no accepted request', NEEDS_POSTGRES_AND_REDIS, async () => {
  const database = postgres.newDatabase()
  const send = await instance(database)
  const headers = await signIn(send, send)
  const [booked, reset] = [[], []]
  async function load(name, agent) {
    for (let count = 0; count < 5000; count++) {
      const note = `${name}-${count}`
      const outgoing = request(`${send.url}/entries?note=${note}&pause=20`, { method: 'POST', headers, agent })
      let port
      outgoing.on('socket', (socket) => {
        if (socket.connecting)
          socket.once('connect', () => {
            port = socket.localPort
          })
      })
      const [response] = await once(outgoing.end(), 'response').catch((error) => [error])
      if (response.code === 'ECONNREFUSED') return
      // The system resets a connection that arrives just as the port closes. The server must never have had it.
      if (response.code === 'ECONNRESET' && !outgoing.reusedSocket) return reset.push(port)
      assert.equal(response.statusCode, 200, String(response))
      await response.toArray()
      booked.push(note)
    }
    assert.fail('the server did not stop')
  }
  // More clients than the pool has connections. Half of them connect anew for each request.
  const clients = Promise.all(
    Array.from({ length: 24 }, (_, name) => load(name, new Agent({ keepAlive: name % 2 === 0 }))),
  )
  await Promise.race([clients, eventually(() => booked.length > 100)])
  const bookedBefore = booked.length
  const [{ code, output }] = await Promise.all([send.process.stop(), clients])
  assert.equal(code, 0, output)
  assert.ok(booked.length > bookedBefore)
  assertLacks(output, ...reset.map((port) => `accepted ${port}\n`))
  assert.deepEqual((await notesAt(await instance(database))).sort(), [...booked, ...booked].sort())
})

test('readiness goes down while requests are still served', NEEDS_POSTGRES_AND_REDIS, async () => {
  const send = await instance(postgres.newDatabase(), '--server.shutdown-delay=25s')
  send.process.child.kill('SIGTERM')
  await eventually(async () => (await send('/actuator/health/readiness')).status === 503)
  assert.deepEqual([(await send('/actuator/health/liveness')).status, await notesAt(send)], [200, []])
})

test(
  'an outage turns health to 503 and requests to errors, and ends with no restart',
  NEEDS_POSTGRES_AND_REDIS,
  async () => {
    // With these timeouts, only an error that comes at once can reach the test.
    const patient = ['datasource.pool.connection-timeout', 'datasource.query-timeout', 'data.redis.timeout'].map(
      (key) => `--vernal.${key}=1h`,
    )
    const send = await instance(postgres.newDatabase(), ...patient)
    const headers = await signIn(send, send)
    const statuses = async () => {
      const paths = ['/actuator/health', '/actuator/health/liveness', '/entries']
      return (await Promise.all(paths.map((path) => send(path, path === '/entries' ? { headers } : {}))))
        .map(({ status }) => status)
        .join()
    }
    for (const [service, expected] of [
      [postgres, '503,200,500'],
      [redis, '503,200,503'],
    ]) {
      assert.equal(await statuses(), '200,200,200')
      await service.stop()
      try {
        assert.equal(await statuses(), expected)
      } finally {
        await service.start()
      }
      await eventually(async () => (await statuses()) === '200,200,200')
    }
    const { code, output } = await send.process.stop()
    assert.equal(code, 0)
    assertHas(output, 'ECONNREFUSED')
    assertLacks(output, PASSWORD, postgres.password, headers.cookie.split('=')[1])
  },
)

test('a process that is killed in mid-transaction leaves no partial write', NEEDS_POSTGRES_AND_REDIS, async () => {
  const database = postgres.newDatabase()
  const send = await instance(database)
  await send('/entries?note=whole', { method: 'POST', headers: BASIC })
  const cutOff = assert.rejects(send('/entries?note=half&pause=60000', { method: 'POST', headers: BASIC }))
  await send.process.waitFor(/half way/)
  await send.process.stop('SIGKILL')
  await cutOff
  assert.deepEqual(await notesAt(await instance(database)), ['whole', 'whole'])
})
