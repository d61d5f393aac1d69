import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { HealthIndicator } from '@vernal/starter-actuator'
import { Redis, RedisAutoConfiguration } from '@vernal/starter-redis'
import fc from 'fast-check'
import { Bean, Component, Configuration } from 'vernal'
import { assertFailure, assertHas, assertLacks, boot, logs, warnings } from '../../../test/support/boot.js'
import { freePort, launch, occupyPort, vernal } from '../../../test/support/processes.js'
import { emptyFolder, sandbox } from '../../../test/support/sandbox.js'
import { NEEDS_REDIS, startRedis } from '../../../test/support/services.js'
import { SEEDED } from '../../../test/support/settings.js'
import { eventually, REDIS, WITH_ACTUATOR } from './support.js'

const PASSWORD = 'p@ss:w/rd#1%'
const bootWith = (redis, components = [], options = {}) =>
  boot(components, { packages: [REDIS], yml: JSON.stringify({ vernal: { data: { redis } } }, null, 1), ...options })
const clientInfo = (app) => app.get(Redis).client('INFO')

describe('the client', NEEDS_REDIS, async () => {
  if (NEEDS_REDIS.skip) return
  const open = await startRedis()
  const locked = await startRedis('--requirepass', PASSWORD, '--user', 'ann', 'on', '>ann-secret', '~*', '+@all')
  const at = (login, path = '') => `redis://${login}127.0.0.1:${locked.port}${path}`

  test('connects by the separate keys, without web or actuator, and is closed with the application', async () => {
    const login = { username: 'ann', password: 'ann-secret' }
    const app = await bootWith({ host: '127.0.0.1', port: locked.port, ...login, database: 3, 'client-name': 'shop' })
    const redis = app.get(Redis)
    assertHas(await clientInfo(app), ' name=shop ', ' db=3 ', ' user=ann')
    const underWay = redis.incr('n')
    await app.close()
    assert.equal(await underWay, 1)
    await eventually(() => redis.status === 'end')
    assert.deepEqual(warnings(), [])
    await (await bootWith({ url: at('ann:ann-secret@') })).get(Redis).ping()
  })

  test('a URL overrides what it names, and the keys supply the rest', async () => {
    const keys = { host: 'unused.invalid', port: 1, username: 'ann', password: 'ann-secret', database: 2 }
    assertHas(await clientInfo(await bootWith({ ...keys, url: at('') })), ' db=2 ', ' user=ann')
    const url = at(`default:${encodeURIComponent(PASSWORD)}@`, '/5')
    assertHas(await clientInfo(await bootWith({ ...keys, url })), ' db=5 ', ' user=default')
    for (const colon of ['', ':'])
      assertHas(await clientInfo(await bootWith({ url: at(`${colon}${encodeURIComponent(PASSWORD)}@`) })), ' db=0 ')
  })

  test('any password survives a URL', async () => {
    const admin = (await bootWith({ url: open.url })).get(Redis)
    const check = async (password) => {
      await admin.acl('SETUSER', 'any', 'reset', 'on', '+@all', `>${password}`)
      const app = await bootWith({ url: `redis://any:${encodeURIComponent(password)}@127.0.0.1:${open.port}` })
      assert.equal(await app.get(Redis).acl('WHOAMI'), 'any')
      await app.close()
    }
    const passwords = fc.string({ minLength: 1, unit: fc.constantFrom(...'a:/@#?%&+= "é😀') })
    await fc.assert(fc.asyncProperty(passwords, check), { ...SEEDED, numRuns: 20 })
  })

  test('a malformed URL is refused without being shown', async () => {
    const here = `127.0.0.1:${open.port}`
    for (const [url, reason] of [
      [`http://hunter2@${here}`, 'starts with redis://'],
      [`redis://:hunter2/x@${here}`, '%2F'],
      [`redis://hunter2@${here}/one`, 'host:port/database'],
      [`redis://hunter2@${here}?db=1`, 'nothing more'],
      [`redis://:hunter2%@${here}`, 'broken escape'],
    ]) {
      const error = await assertFailure(bootWith({ url }), 'INVALID_CONFIGURATION', 'vernal.data.redis.url', reason)
      assertLacks(error.message, 'hunter2')
    }
  })

  test('a refused login, an unknown database and a silent server each have a report', async () => {
    const refused = await assertFailure(
      bootWith({ url: at('ann:hunter2@') }),
      'REDIS_LOGIN_REFUSED',
      `127.0.0.1:${locked.port} refused the login`,
      /url, set by config\/application.yml:\d/,
    )
    assertLacks(refused.message + JSON.stringify(logs), 'hunter2')
    await assertFailure(bootWith({ url: at('') }), 'REDIS_LOGIN_REFUSED', 'wants a password')
    await assertFailure(bootWith({ url: open.url, database: 99 }), 'REDIS_UNKNOWN_DATABASE', 'redis.database, set by')
    const port = await freePort()
    await assertFailure(bootWith({ port }), 'REDIS_UNREACHABLE', `localhost:${port}`, 'ECONNREFUSED')

    const silent = await startRedis()
    silent.freeze()
    await assertFailure(bootWith({ url: silent.url, timeout: '50ms' }), 'REDIS_UNREACHABLE', /time/)
    const tls = { url: silent.url, ssl: { enabled: true }, timeout: '1h', 'connect-timeout': '50ms' }
    await assertFailure(bootWith(tls), 'REDIS_UNREACHABLE', 'connect ETIMEDOUT')
  })

  test('TLS checks the certificate', async () => {
    const [folder, port] = [emptyFolder(), await freePort()]
    const [key, certificate] = [join(folder, 'key.pem'), join(folder, 'certificate.pem')]
    const request = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost'.split(' ')
    execFileSync('openssl', [...request, '-keyout', key, '-out', certificate], { stdio: 'ignore' })
    const files = ['--tls-key-file', key, '--tls-cert-file', certificate]
    await startRedis('--tls-port', `${port}`, ...files, '--tls-auth-clients', 'no')
    const url = `rediss://localhost:${port}`
    await assertFailure(bootWith({ url }), 'REDIS_UNREACHABLE', 'self-signed', 'NODE_EXTRA_CA_CERTS')
    const trusting = await bootWith({ port, ssl: { 'trust-certificate': certificate } })
    assert.equal(await trusting.get(Redis).ping(), 'PONG')
    await assertFailure(
      bootWith({ url, ssl: { 'trust-certificate': key } }),
      'INVALID_SSL',
      'redis.ssl.trust-certificate has no',
    )

    const main = `import { run } from 'vernal'\nimport { Redis } from '${REDIS}'
      const app = await run({ components: [] })\nconsole.log(await app.get(Redis).ping())\nawait app.close()`
    const env = { NODE_EXTRA_CA_CERTS: certificate, SPRING_DATA_REDIS_URL: url }
    const result = await launch(process.execPath, ['main.js'], { cwd: sandbox({ 'main.js': main }, [REDIS]), env })
      .ended
    assert.deepEqual([result.code, /^PONG$/m.test(result.output)], [0, true], result.output)
  })

  test('a duplicate can subscribe, and block for longer than the timeout', async () => {
    const redis = (await bootWith({ url: open.url, timeout: '500ms' })).get(Redis)
    const other = redis.duplicate({ commandTimeout: undefined, socketTimeout: undefined })
    try {
      assert.equal(await other.blpop('jobs', 0.7), null)
      await other.subscribe('news')
      assert.equal(await redis.publish('news', 'hello'), 1)
    } finally {
      other.disconnect()
    }
  })

  test('shutdown ends although the server is frozen', async () => {
    const server = await startRedis()
    const app = await bootWith({ url: server.url, timeout: '500ms' })
    const redis = app.get(Redis)
    server.freeze()
    await app.close()
    await eventually(() => redis.status === 'end')
    assert.deepEqual(warnings(), [])
  })

  test("the application's own client replaces ours, and is the one that is checked", async () => {
    @Configuration()
    class Own {
      @Bean({ destroyMethod: 'disconnect' })
      own(): Redis {
        return new Redis(open.url)
      }
    }
    const app = await bootWith({ port: await freePort() }, [Own], { packages: WITH_ACTUATOR })
    assert.deepEqual(app.getAll(Redis), [app.get('own')])
    const { status, details } = await app.get('redisHealthIndicator').health()
    assert.equal(status, 'UP')
    assert.match(details.version, /^\d+\.\d+/)
  })

  test('the health check can be switched off or replaced', async () => {
    const args = ['--management.health.redis.enabled=false']
    const off = await bootWith({ url: open.url }, [], { packages: WITH_ACTUATOR, args })
    assert.ok(!off.beans.some(({ name }) => name === 'redisHealthIndicator'))

    @Component('redisHealthIndicator')
    class Mine extends HealthIndicator {
      health = () => ({ status: 'UP' })
    }
    const replaced = await bootWith({ url: open.url }, [Mine], { packages: WITH_ACTUATOR })
    const named = replaced.beans.filter(({ name }) => name.endsWith('redisHealthIndicator'))
    assert.deepEqual(
      named.map(({ type }) => type),
      [Mine],
    )
  })
})

test('without the client, sessions and the health check back off quietly', async () => {
  const yml = 'vernal.data.redis.timeout: 1s\nvernal.session.redis.namespace: shop'
  const app = await boot([], { packages: WITH_ACTUATOR, exclude: [RedisAutoConfiguration], yml })
  assert.deepEqual(
    app.beans.filter(({ name }) => /redis/i.test(name)),
    [],
  )
  assert.deepEqual(warnings(), [])
})

test('vernal explain connects to nothing, and hides the URL', async () => {
  const { port, release } = await occupyPort()
  const root = sandbox(
    {
      'dist/main.js': "import { run } from 'vernal'\nawait run({ components: [] })",
      'config/application.yml': `vernal.data.redis.url: redis://hunter2@127.0.0.1:${port}`,
    },
    [REDIS],
  )
  const { code, output } = await vernal(root, ['explain', 'vernal.data.redis.url']).ended
  await release()
  assert.equal(code, 0, output)
  assertHas(output, `declared by ${REDIS}`)
  assertLacks(output, 'hunter2')
})
