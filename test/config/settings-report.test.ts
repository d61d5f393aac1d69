import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import { ConfigurationProperties, Duration, Property } from 'vernal'
import { assertLacks, boot } from '../support/boot.js'
import { SEEDED } from '../support/settings.js'

class Relay {
  host = ''
  @Property({ secret: true }) pin?: string
}

@ConfigurationProperties('mail')
class MailProperties {
  port = 25
  timeout = Duration.ofSeconds(30)
  greeting = ''
  @Property({ type: [String] }) tags: string[] = []
  @Property({ type: [Relay] }) relays: Relay[] = []
  @Property({ type: { map: String } }) headers: Map<string, string> = new Map()
  @Property({ convert: (text) => new RegExp(text) }) blocked?: RegExp
  @Property() url?: URL
}

test('sources are listed from the highest, whole or for one key', async () => {
  const { settings } = await boot([MailProperties], {
    yml: 'mail:\n  port: 1\n  greeting: at ${mail.port}',
    files: { '.env': 'MAIL_PORT=2' },
    env: { MAIL_PORT: '3', VERNAL_APPLICATION_JSON: '{"mail.port":4}' },
    args: ['--mail.port=5'],
    defaultProperties: { 'mail.port': 0 },
  })
  assert.deepEqual(
    settings.sources('mail.port').map(({ name, properties }) => `${name} ${properties.map(({ value }) => value)}`),
    [
      'commandLineArgs 5',
      'VERNAL_APPLICATION_JSON 4',
      'systemEnvironment 3',
      '.env 2',
      'config/application.yml 1',
      'defaultProperties 0',
    ],
  )
  assert.deepEqual(settings.sources()[4].properties[1], {
    name: 'mail.greeting',
    value: 'at 5',
    origin: 'config/application.yml:3, from command-line flag --mail.port',
  })
  assert.deepEqual(settings.sources('mail.absent'), [])
  const port = settings.keys().find(({ key }) => key === 'mail.port')
  assert.deepEqual([port.default, port.values[0].value, port.overrode.length], [25, '5', 5])
})

test('bound properties come with the origin of each value', async () => {
  const yml = `mail:
  tags: a,b
  relays: [{ host: one, pin: '77' }]
  headers: { X-Team.Name: blue }
  blocked: ^spam`
  const { settings } = await boot([MailProperties], { yml, env: { MAIL_PORT: '2525' } })
  const line = (value, number) => ({ value, origin: `config/application.yml:${number}` })
  assert.deepEqual(settings.boundProperties(), [
    {
      beanName: 'mail-MailProperties',
      prefix: 'mail',
      properties: {
        port: 2525,
        timeout: '30s',
        greeting: '',
        tags: ['a', 'b'],
        relays: [{ host: 'one', pin: '******' }],
        headers: { 'X-Team.Name': 'blue' },
        blocked: '^spam',
      },
      inputs: {
        port: { value: '2525', origin: 'environment variable MAIL_PORT' },
        timeout: {},
        greeting: {},
        tags: [line('a,b', 2), line('a,b', 2)],
        relays: [{ host: line('one', 3), pin: line('******', 3) }],
        headers: { 'X-Team.Name': line('blue', 4) },
        blocked: line('^spam', 5),
      },
    },
  ])
})

test('no secret is in any part of the report, however it got into a value', async () => {
  const secrets = fc.uniqueArray(fc.stringMatching(/^Zq[A-Za-z0-9]{6,20}$/), { minLength: 7, maxLength: 7 })
  const check = async ([variable, mounted, inUrl, header, inJson, unread, overridden]) => {
    const yml = `vernal.config.import: configtree:../secrets/
mail:
  greeting: Hi \${DB_PASSWORD}
  tags: a,\${mounted}
  url: smtp://me:${inUrl}@host
  headers.Authorization: ${header}
  relays: [{ pin: ${overridden} }]
note: copied ${unread}`
    const env = {
      DB_PASSWORD: variable,
      MAIL_RELAYS_0_PIN: 'other',
      UNUSED_TOKEN: unread,
      SCRIPT: `deploy ${unread}`,
      VERNAL_APPLICATION_JSON: JSON.stringify({ vault: { secret: inJson } }),
    }
    const { settings } = await boot([MailProperties], { yml, env, files: { 'secrets/mounted': mounted } })
    const text = JSON.stringify([settings.sources(), settings.keys(), settings.boundProperties()])
    assertLacks(text, 'Zq')
    assert.ok(text.includes('deploy ******'))
  }
  await fc.assert(fc.asyncProperty(secrets, check), { ...SEEDED, numRuns: 15 })
})

test('listing the variables does not get the working folder masked in the log', async () => {
  const { settings, environment } = await boot([], { env: { PWD: '/srv/shop/app', INIT_CWD: '/srv/shop/app' } })
  assert.equal(settings.sources('INIT_CWD')[0].properties[0].value, '/srv/shop/app')
  settings.sources()
  assert.equal(environment.maskSecrets('at /srv/shop/app'), 'at /srv/shop/app')
})
