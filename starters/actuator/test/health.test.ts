import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  ApplicationAvailability,
  AvailabilityChangeEvent,
  HealthIndicator,
  PathMappedEndpoints,
} from '@vernal/starter-actuator'
import {
  ApplicationEventPublisher,
  ApplicationRunner,
  Bean,
  Component,
  Configuration,
  EventListener,
  Value,
} from 'vernal'
import { assertFailure, assertLacks, boot, warnings } from '../../../test/support/boot.js'
import { BROWSER, until } from '../../web/test/serve.js'
import { actuate, as, HeaderLogin } from './actuate.js'

const DETAILS = { '@endpoint.health.show-details': 'always' }

function indicator(name, health) {
  class Indicator extends HealthIndicator {
    health = health
  }
  Component(name)(Indicator)
  return Indicator
}

const db = (health) => indicator('dbHealthIndicator', health)

test('health is up, and tells nothing more by default', async () => {
  const send = await actuate()
  for (const headers of [{}, BROWSER]) {
    const { status, json, type } = await send('/actuator/health', { headers })
    assert.deepEqual(
      [status, type, json],
      [200, 'application/json', { status: 'UP', groups: ['liveness', 'readiness'] }],
    )
  }
  for (const probe of ['liveness', 'readiness'])
    assert.deepEqual((await send(`/actuator/health/${probe}`)).json, { status: 'UP' })
  assert.equal((await send('/actuator/health/ping')).status, 404)
  assert.equal((await send('/actuator/health', { method: 'HEAD' })).headers['cache-control'], 'no-store')
  const accept = 'application/vnd.spring-boot.actuator.v3+json'
  assert.equal((await send('/actuator/health', { headers: { accept } })).type, accept)
  const paths = send.app.get(PathMappedEndpoints)
  assert.deepEqual([paths.getPath('health'), paths.getPath('env')], ['/actuator/health', undefined])
  assert.deepEqual(warnings(), [])
})

test('an indicator that is down gives 503, but leaves the probes alone', async () => {
  const send = await actuate(DETAILS, [db(() => ({ status: 'DOWN', details: { waiting: 3n } }))])
  const { status, json } = await send('/actuator/health')
  assert.deepEqual([status, json.status], [503, 'DOWN'])
  assert.deepEqual(Object.keys(json.components), ['db', 'diskSpace', 'livenessState', 'ping', 'readinessState'])
  const one = await send('/actuator/health/db')
  assert.deepEqual([one.status, one.json], [503, { status: 'DOWN', details: { waiting: '3' } }])
  assert.deepEqual((await send('/actuator/health/readiness')).json, { status: 'UP' })
  assert.equal((await send('/actuator/health/db/more')).status, 404)
})

test('a throw, a rejection and a result without a status all count as down, and are logged once', async () => {
  const faults = [
    [() => assert.fail('refused'), /refused/],
    [() => Promise.reject('refused'), /^refused$/],
    [() => Promise.reject(Object.create(null)), /other than an Error/],
    [() => Promise.reject(new AggregateError([new Error('v4'), new Error('v6')])), /v4.*v6/],
    [() => Promise.reject(new TypeError('failed', { cause: new Error('refused') })), /^TypeError: failed \(refused\)$/],
    [() => true, /must return an object/],
  ]
  for (const [health, expected] of faults) {
    const send = await actuate(DETAILS, [db(health)])
    await send('/actuator/health')
    const { status, json } = await send('/actuator/health/db')
    assert.equal(status, 503)
    assert.match(json.details.error, expected)
  }
  assert.deepEqual(warnings(), Array(faults.length).fill('The health check db failed'))
})

test('an indicator that takes too long is down, and its signal aborts', async () => {
  let given
  const hanging = db((signal) => {
    given = signal
    return new Promise(() => {})
  })
  const send = await actuate({ ...DETAILS, '@endpoint.health.timeout': '20ms' }, [hanging])
  const { status, json } = await send('/actuator/health')
  assert.deepEqual([status, json.components.db.details], [503, { error: 'Error: No answer within 20ms.' }])
  assert.equal(given.aborted, true)
})

test('requests that overlap share one call', async () => {
  const calls = []
  let arrived = 0
  const send = await actuate({}, [db(() => new Promise((resolve) => calls.push(resolve)))])
  send.app.get('webServer').fastify.server.on('request', () => arrived++)
  const responses = Promise.all([1, 2, 3].map(() => send('/actuator/health')))
  await until(() => arrived === 3 && calls.length > 0)
  calls[0]({ status: 'UP' })
  assert.deepEqual([(await responses).map(({ status }) => status), calls.length], [[200, 200, 200], 1])
})

test('secrets are masked in details and errors', async () => {
  @Configuration()
  class Checks {
    @Bean(HealthIndicator)
    queue(@Value('${queue.password}') password: string) {
      return { health: () => ({ status: 'UP', details: { nested: [password], url: 'amqp://me:hunter22@host' } }) }
    }

    @Bean(HealthIndicator)
    mailHealthIndicator(@Value('${queue.password}') password: string) {
      return { health: () => Promise.reject(new Error(`wrong login ${password}`)) }
    }
  }
  const send = await actuate({ ...DETAILS, 'queue.password': 'tiger-lily' }, [Checks])
  const { text, json } = await send('/actuator/health')
  assertLacks(text, 'tiger-lily', 'hunter22')
  assert.deepEqual(json.components.queue.details, { nested: ['******'], url: 'amqp://me:******@host' })
  assert.equal(json.components.mail.details.error, 'Error: wrong login ******')
})

test('components and details are shown to those who may see them', async () => {
  const settings = {
    '@endpoint.health.show-details': 'when-authorized',
    '@endpoint.health.show-components': 'always',
    '@endpoint.health.roles': 'OPS,ROLE_ADMIN',
  }
  const components = [HeaderLogin, db(() => ({ status: 'UP', details: { rows: 1 } }))]
  const send = await actuate(settings, components)
  for (const [options, details] of [
    [{}],
    [as('ann:USER')],
    [as('bo:ADMIN'), { rows: 1 }],
    [as('cy:ROLE_OPS'), { rows: 1 }],
  ])
    assert.deepEqual((await send('/actuator/health', options)).json.components.db, {
      status: 'UP',
      ...(details && { details }),
    })

  const anyUser = await actuate({ '@endpoint.health.show-details': 'when_authorized' }, components)
  assert.equal((await anyUser('/actuator/health')).json.components, undefined)
  assert.deepEqual((await anyUser('/actuator/health/db', as('ann'))).json.details, { rows: 1 })
})

test('statuses of your own take a rank and an HTTP status', async () => {
  const slow = db(() => ({ status: 'DEGRADED' }))
  assert.equal((await (await actuate({}, [slow]))('/actuator/health')).json.status, 'UP')
  const send = await actuate(
    { '@endpoint.health.status.order': 'down,degraded,up', '@endpoint.health.status.http-mapping.degraded': 207 },
    [slow],
  )
  const { status, json } = await send('/actuator/health')
  assert.deepEqual([status, json.status], [207, 'DEGRADED'])
})

test('groups choose components, and the probes can be given more', async () => {
  const yml = `management.endpoint.health.group:
  readiness.include: [readinessState, db]
  local: { exclude: [db, diskSpace], show-details: when-authorized, show-components: always, roles: [OPS] }`
  const cache = indicator('cache', () => ({ status: 'UP', details: { size: 2 } }))
  const send = await actuate({}, [HeaderLogin, cache, db(() => ({ status: 'DOWN' }))], { yml })
  assert.equal((await send('/actuator/health/readiness')).status, 503)
  assert.equal((await send('/actuator/health/liveness')).status, 200)
  const { json } = await send('/actuator/health/local', as('ann'))
  assert.deepEqual(Object.keys(json.components), ['cache', 'livenessState', 'ping', 'readinessState'])
  assert.deepEqual(json.components.cache, { status: 'UP' })
  assert.deepEqual((await send('/actuator/health/local/cache', as('bo:OPS'))).json.details, { size: 2 })
  assert.equal((await send('/actuator/health/local/db')).status, 404)
  assert.deepEqual(warnings(), [])
})

test('mistakes in groups and names stop start-up', async () => {
  const typo = { '@endpoint.health.group.readiness.include': 'readinessState,bd' }
  const up = () => ({ status: 'UP' })
  await assertFailure(actuate(typo, [db(up)]), 'INVALID_CONFIGURATION', '"bd"', 'There are: db,', 'command-line flag')
  const lenient = await actuate({ ...typo, '@endpoint.health.validate-group-membership': false })
  assert.equal((await lenient('/actuator/health/readiness')).status, 200)
  await assertFailure(
    actuate({ '@endpoint.health.group.ping.include': '*' }),
    'INVALID_CONFIGURATION',
    'both a health group',
  )
  await assertFailure(actuate({}, [db(up), indicator('db', up)]), 'DUPLICATE_BEAN_NAME', 'listed as "db"')
})

test('the built-in indicators can be tuned, replaced and switched off', async () => {
  const disk = async (settings) =>
    (await (await actuate({ ...DETAILS, ...settings }))('/actuator/health/diskSpace')).json
  const { status, details } = await disk({})
  assert.deepEqual([status, details.threshold, details.exists], ['UP', 10485760, true])
  assert.ok(details.total >= details.free && details.free > 0)
  assert.equal((await disk({ '@health.diskspace.threshold': '4000TB' })).status, 'DOWN')
  const missing = await disk({ '@health.diskspace.path': 'nowhere' })
  assert.deepEqual([missing.status, missing.details.exists], ['DOWN', false])

  const off = { '@health.diskspace.enabled': false, '@endpoint.health.probes.enabled': false }
  const replaced = await actuate({ ...DETAILS, ...off }, [
    indicator('pingHealthIndicator', () => ({ status: 'UNKNOWN' })),
  ])
  assert.deepEqual((await replaced('/actuator/health')).json, {
    status: 'UNKNOWN',
    components: { ping: { status: 'UNKNOWN' } },
  })
  assert.equal((await replaced('/actuator/health/liveness')).status, 404)
  const none = await actuate({ ...DETAILS, ...off, '@health.ping.enabled': false })
  assert.deepEqual((await none('/actuator/health')).json, { status: 'UP', components: {} })
})

test('readiness is up from after the runners until shutdown, with or without a web server', async () => {
  const seen = []
  @Component()
  class Watcher extends ApplicationRunner {
    constructor(readonly availability: ApplicationAvailability) {
      super()
    }

    run() {
      seen.push(`runner: ${this.availability.livenessState} ${this.availability.readinessState}`)
    }

    @EventListener()
    onChange(event: AvailabilityChangeEvent) {
      seen.push(event.state)
    }
  }
  const args = ['--vernal.main.web-application-type=none']
  const app = await boot([Watcher], { packages: ['@vernal/starter-web', '@vernal/starter-actuator'], args })
  await app.close()
  assert.deepEqual(seen, ['CORRECT', 'runner: CORRECT REFUSING_TRAFFIC', 'ACCEPTING_TRAFFIC', 'REFUSING_TRAFFIC'])
})

test('an application changes its own liveness and readiness, during start-up too', async () => {
  @Component()
  class Cold extends ApplicationRunner {
    constructor(readonly events: ApplicationEventPublisher) {
      super()
    }

    run() {
      return this.events.publishEvent(new AvailabilityChangeEvent('REFUSING_TRAFFIC'))
    }
  }
  const send = await actuate({}, [Cold])
  const probe = async (name) => {
    const { status, json } = await send(`/actuator/health/${name}`)
    return `${status} ${json.status}`
  }
  const publish = (state) => send.app.get(ApplicationEventPublisher).publishEvent(new AvailabilityChangeEvent(state))
  assert.deepEqual([await probe('liveness'), await probe('readiness')], ['200 UP', '503 OUT_OF_SERVICE'])
  await publish('ACCEPTING_TRAFFIC')
  await publish('BROKEN')
  assert.deepEqual([await probe('liveness'), await probe('readiness')], ['503 DOWN', '200 UP'])
  assert.throws(() => new AvailabilityChangeEvent('DOWN'), /"DOWN" is none of CORRECT/)
})
