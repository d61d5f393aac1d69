import assert from 'node:assert/strict'
import { test } from 'node:test'
import { InfoContributor } from '@vernal/starter-actuator'
import { PostMapping, RestController, RouterFunction } from '@vernal/starter-web'
import fc from 'fast-check'
import {
  Bean,
  Component,
  ConditionalOnProperty,
  Configuration,
  ConfigurationProperties,
  Logger,
  Property,
} from 'vernal'
import { assertHas, assertLacks, logs, warnings } from '../../../test/support/boot.js'
import { SEEDED } from '../../../test/support/settings.js'
import { actuate, as, HeaderLogin, INCLUDE } from './actuate.js'

const ALL = { [INCLUDE]: '*' }
const MASK = '******'

@ConfigurationProperties('mail')
class MailProperties {
  host = 'localhost'
  port = 25
  password = ''
  @Property({ type: { map: String } }) labels = {}
}

@Component()
class Mailer {
  constructor(
    readonly properties: MailProperties,
    readonly logger: Logger,
  ) {}
}

const MAIL = [MailProperties, Mailer, HeaderLogin]
const yml = 'mail:\n  host: relay-one\n  password: tiger-lily\n  labels: { value: blue, origin: north }'

test('beans are listed with their type, place and dependencies', async () => {
  const send = await actuate({ ...ALL, 'vernal.application.name': 'shop' }, MAIL)
  const { resource, ...mailer } = (await send('/actuator/beans')).json.contexts.shop.beans.mailer
  const dependencies = ['mail-MailProperties', 'vernal#Logger']
  assert.deepEqual(mailer, { aliases: [], scope: 'singleton', type: 'Mailer', dependencies })
  assert.match(resource, /insight\.test\.ts:\d+$/)
})

test('conditions are sorted by verdict, and quote values only where env would', async () => {
  @Configuration()
  class Modes {
    @Bean() @ConditionalOnProperty('mail.host') on(): Date {
      return new Date()
    }

    @Bean() @ConditionalOnProperty('mail.password') @ConditionalOnProperty('mail.absent') off(): Date {
      return new Date()
    }
  }
  const settings = { ...ALL, 'vernal.autoconfigure.exclude': 'SessionAutoConfiguration', 'mail.host': 'a"b (relay' }
  const { json, text } = await (await actuate(settings, [Modes], { yml }))('/actuator/conditions')
  const { positiveMatches, negativeMatches, exclusions, unconditionalClasses } = json.contexts.application
  assert.deepEqual(positiveMatches['Modes#on'], [
    {
      condition: "@ConditionalOnProperty('mail.host')",
      message: `mail.host is "${MASK}" (command-line flag --mail.host)`,
    },
  ])
  assert.deepEqual(negativeMatches['Modes#off'].notMatched[0].message, 'mail.absent is not set')
  assert.equal(negativeMatches['Modes#off'].matched.length, 1)
  assert.deepEqual(exclusions, ['SessionAutoConfiguration'])
  assert.ok(unconditionalClasses.includes('HealthAutoConfiguration'))
  assertLacks(text, 'relay', 'tiger-lily')

  const open = await actuate({ ...ALL, '@endpoint.env.show-values': 'always' }, [Modes], { yml })
  const shown = (await open('/actuator/conditions')).text
  assertHas(shown, 'relay-one')
  assertLacks(shown, 'tiger-lily')
})

test('env has every source with origins, and masks each value unless asked', async () => {
  const send = await actuate(ALL, MAIL, { yml, env: { MAIL_HOST: 'relay-two' } })
  const { json, text } = await send('/actuator/env')
  assert.deepEqual([json.activeProfiles, json.defaultProfiles], [[], ['default']])
  assert.deepEqual(
    json.propertySources.map(({ name }) => name),
    ['commandLineArgs', 'systemEnvironment', 'config/application.yml', 'defaultProperties'],
  )
  assert.deepEqual(json.propertySources[2].properties['mail.host'], { value: MASK, origin: 'config/application.yml:2' })
  assertLacks(text + (await send('/actuator/env/mail.host')).text, 'relay', 'tiger-lily')
})

test('env shows values to those who may see them, but never secrets', async () => {
  const settings = {
    ...ALL,
    '@endpoint.env.show-values': 'when-authorized',
    '@endpoint.env.roles': 'OPS',
    'vernal.profiles.active': 'prod',
  }
  const send = await actuate(settings, MAIL, { yml, env: { MAIL_HOST: 'relay-two' } })
  assert.deepEqual((await send('/actuator/env/mail.host', as('ann:OPS'))).json, {
    property: { source: 'systemEnvironment', value: 'relay-two' },
    activeProfiles: ['prod'],
    defaultProfiles: ['default'],
    propertySources: [
      { name: 'systemEnvironment', property: { value: 'relay-two', origin: 'environment variable MAIL_HOST' } },
      { name: 'config/application.yml', property: { value: 'relay-one', origin: 'config/application.yml:2' } },
    ],
  })
  assertLacks((await send('/actuator/env', as('bo:USER'))).text, 'relay')
  assertLacks((await send('/actuator/env', as('ann:OPS'))).text, 'tiger-lily')
  assertLacks((await send('/actuator/configprops', as('ann:OPS'))).text, 'relay')
  for (const key of ['mail', 'nothing', '__proto__', '%5B', '${mail.password}'])
    assert.equal((await send(`/actuator/env/${key}`, as('ann:OPS'))).status, 404, key)
})

test('configprops has what was bound, masked unless asked', async () => {
  const settings = {
    ...ALL,
    '@endpoint.configprops.show-values': 'when-authorized',
    '@endpoint.configprops.roles': 'OPS',
  }
  const send = await actuate(settings, MAIL, { yml })
  const read = async (options) => (await send('/actuator/configprops/mail', options)).json.contexts.application.beans
  const at = (line, value) => ({ value, origin: `config/application.yml:${line}` })
  assert.deepEqual(await read(as('bo')), {
    'mail-MailProperties': {
      prefix: 'mail',
      properties: { host: MASK, port: MASK, password: MASK, labels: { value: MASK, origin: MASK } },
      inputs: {
        host: at(2, MASK),
        port: {},
        password: at(3, MASK),
        labels: { value: at(4, MASK), origin: at(4, MASK) },
      },
    },
  })
  const { properties, inputs } = (await read(as('ann:OPS')))['mail-MailProperties']
  assert.deepEqual(properties, {
    host: 'relay-one',
    port: 25,
    password: MASK,
    labels: { value: 'blue', origin: 'north' },
  })
  assert.deepEqual([inputs.host, inputs.password], [at(2, 'relay-one'), at(3, MASK)])
  assert.equal(
    (await send('/actuator/configprops')).json.contexts.application.beans['server-ServerProperties'].prefix,
    'server',
  )
  assert.equal((await send('/actuator/configprops/nothing')).status, 404)
})

test('loggers are listed, and a posted level applies at once', async () => {
  const send = await actuate(ALL, MAIL)
  const { logger } = send.app.get(Mailer)
  const { levels, loggers } = (await send('/actuator/loggers')).json
  assert.deepEqual([levels.at(-1), loggers.ROOT], ['TRACE', { configuredLevel: 'INFO', effectiveLevel: 'INFO' }])
  assert.deepEqual(loggers.Mailer, { configuredLevel: null, effectiveLevel: 'INFO' })

  assert.equal((await send('/actuator/loggers/Mailer', { json: { configuredLevel: 'debug' } })).status, 204)
  logger.debug('seen')
  for (const json of [{ configuredLevel: 'loud' }, { level: 'WARN' }, { configuredLevel: 3 }, 'WARN', []])
    assertHas((await send('/actuator/loggers/Mailer', { json })).json.message, 'one of OFF, FATAL')
  assert.equal((await send(`/actuator/loggers/${'a.'.repeat(200)}`, { json: {} })).status, 400)
  assert.deepEqual((await send('/actuator/loggers/Mailer')).json, { configuredLevel: 'DEBUG', effectiveLevel: 'DEBUG' })

  await send('/actuator/loggers/Mailer', { json: { configuredLevel: null } })
  logger.debug('hidden')
  assert.deepEqual(
    logs.filter((entry) => entry.logger === 'Mailer').map(({ msg }) => msg),
    ['seen'],
  )
  await send('/actuator/loggers/ROOT', { json: { configuredLevel: 'ERROR' } })
  assert.equal((await send('/actuator/loggers/Mailer')).json.effectiveLevel, 'ERROR')
  assert.equal((await send('/actuator/loggers/nobody')).status, 404)
})

test('mappings describe routes and filters', async () => {
  @RestController('/orders')
  class Orders {
    @PostMapping('/{id}', { consumes: 'application/json', params: ['mode=fast', '!dry'], headers: 'x-v!=1' })
    place() {}
  }
  const { mappings } = (await (await actuate(ALL, [Orders, HeaderLogin]))('/actuator/mappings')).json.contexts
    .application
  const routes = mappings.dispatcherServlets.dispatcherServlet
  assert.deepEqual(
    routes.find(({ handler }) => handler === 'Orders.place()'),
    {
      handler: 'Orders.place()',
      predicate: '{POST [/orders/{id}], params [mode=fast && !dry], headers [x-v!=1], consumes [application/json]}',
      details: {
        handlerMethod: { className: 'Orders', name: 'place' },
        requestMappingConditions: {
          consumes: [{ mediaType: 'application/json', negated: false }],
          headers: [{ name: 'x-v', value: '1', negated: true }],
          methods: ['POST'],
          params: [
            { name: 'mode', value: 'fast', negated: false },
            { name: 'dry', value: null, negated: true },
          ],
          patterns: ['/orders/{id}'],
          produces: [],
        },
      },
    },
  )
  assert.ok(routes.some(({ handler }) => handler === 'HealthEndpoint.health()'))
  assert.deepEqual(mappings.servletFilters[0].className, 'HeaderLogin')
})

test('info has the package, the info keys and what contributors add', async () => {
  @Component()
  class Stock extends InfoContributor {
    async contribute() {
      return { stock: { items: 3, feed: 'https://me:hunter22@host/' } }
    }
  }
  const options = {
    files: { 'package.json': { version: '1.2.3' } },
    yml: 'info:\n  app: { build-id: a, name: "${who:shop}", token: abc }\n  zones: [a, b, c]\n  __proto__.x: y',
    env: { INFO_APP_BUILDID: 'b', INFO_ZONES_0: 'z', INFOPATH: '/usr' },
  }
  const { text } = await (await actuate(ALL, [Stock], options))('/actuator/info')
  assert.equal(
    text,
    '{"build":{"name":"sample","version":"1.2.3"},"app":{"build-id":"b","name":"shop","token":"******"},"zones":["z"],"__proto__":{"x":"y"},"stock":{"items":3,"feed":"https://me:******@host/"}}',
  )
  const flipped = { build: false, env: false, os: true, process: true }
  const switches = Object.fromEntries(Object.entries(flipped).map(([part, on]) => [`@info.${part}.enabled`, on]))
  const { json } = await (await actuate({ ...ALL, ...switches }, [], options))('/actuator/info')
  assert.deepEqual([Object.keys(json), json.os.arch, json.process.pid], [['os', 'process'], process.arch, process.pid])
  assert.deepEqual(warnings(), [])
})

test('any tree of info keys comes back as it was written', async () => {
  const name = fc.stringMatching(/^[b-d]{1,3}$/)
  const { tree } = fc.letrec((tie) => ({
    item: fc.oneof({ maxDepth: 2 }, name, fc.array(tie('item'), { minLength: 1, maxLength: 3 }), tie('tree')),
    tree: fc.dictionary(name, tie('item'), { minKeys: 1, maxKeys: 3 }),
  }))
  const check = async (info) => {
    const send = await actuate({ ...ALL, '@info.build.enabled': false }, [], { yml: JSON.stringify({ info }) })
    assert.equal((await send('/actuator/info')).text, JSON.stringify(info))
    await send.app.close()
  }
  await fc.assert(fc.asyncProperty(tree, check), { ...SEEDED, numRuns: 15 })
})

@Configuration()
class Login {
  @Bean()
  routes(): RouterFunction {
    return new RouterFunction().GET('/login', (_request, reply) => {
      reply
        .header('set-cookie', ['a=Zq1', 'b=Zq2'])
        .header('location', '/next?page=2#access_token=Zq3')
        .code(302)
        .send()
    })
  }
}

test('httpexchanges has the latest requests, without their credentials', async () => {
  const send = await actuate(ALL, [Login, HeaderLogin])
  const headers = {
    authorization: 'Basic Zq4',
    cookie: 'id=Zq5',
    'x-api-key': 'Zq6',
    referer: '/a?code=Zq7',
    'x-user': 'ann',
  }
  await send('/first')
  await send('/login?author=me&%70assword=Zq8&next=%2Fa%3Ftoken%3DZq9', { headers })
  const { json, text } = await send('/actuator/httpexchanges')
  assertLacks(text, 'Zq')
  const [{ request, response, timestamp, timeTaken, principal }, first] = json.exchanges
  assert.equal(request.uri, `http://127.0.0.1:${send.port}/login?author=me&%70assword=${MASK}&next=${MASK}`)
  assert.deepEqual([request.method, request.headers['x-user'], request.headers.cookie], ['GET', ['ann'], [MASK]])
  assert.deepEqual([response.status, response.headers.location], [302, [`/next?page=2#access_token=${MASK}`]])
  assert.deepEqual([principal, request.remoteAddress, first.response.status], [undefined, undefined, 404])
  assert.match(`${timestamp} ${timeTaken}`, /^\d{4}-.*Z PT\d+\.\d+S$/)

  for (let count = 0; count < 105; count++) await send(`/${count}`)
  const { exchanges } = (await send('/actuator/httpexchanges')).json
  assert.deepEqual([exchanges.length, exchanges.at(-1).request.uri.endsWith('/5')], [100, true])
})

test('what httpexchanges records can be chosen, or switched off', async () => {
  const recorded = async (settings) => {
    const send = await actuate({ ...ALL, ...settings }, [HeaderLogin])
    await send('/a', as('ann'))
    return (await send('/actuator/httpexchanges')).json.exchanges
  }
  const [{ request, response, principal, timeTaken }] = await recorded({
    '@httpexchanges.recording.include': 'principal,REMOTE_ADDRESS',
  })
  assert.deepEqual(
    [request.headers, response.headers, principal, request.remoteAddress, timeTaken],
    [{}, {}, { name: 'ann' }, '127.0.0.1', undefined],
  )
  assert.deepEqual(await recorded({ '@httpexchanges.recording.enabled': false }), [])
})
