import assert from 'node:assert/strict'
import { test } from 'node:test'
import { replaceBean, testApplication } from '@vernal/starter-test'
import {
  GetMapping,
  HttpSession,
  ModelAndView,
  MultipartFile,
  PostMapping,
  PutMapping,
  RequestBody,
  RequestParam,
  ResponseEntity,
  RestController,
  WebServer,
} from '@vernal/starter-web'
import {
  ApplicationStartedEvent,
  Bean,
  Component,
  ConditionalOnBean,
  Configuration,
  EventListener,
  Service,
  token,
  Value,
} from 'vernal'
import { assertFailure, assertHas, warnings } from '../../../test/support/boot.js'
import { moduleOf, sandbox } from '../../../test/support/sandbox.js'

abstract class Mailer {
  abstract send(): string
}

@Service()
class Smtp extends Mailer {
  constructor(@Value('${smtp.host}') private readonly host: string) {
    super()
  }
  send() {
    return `sent by ${this.host}`
  }
  @EventListener(ApplicationStartedEvent) connect() {}
}

@RestController()
class Mail {
  constructor(private readonly mailer: Mailer) {}
  @GetMapping('/mail')
  mail() {
    return this.mailer.send()
  }
}

@RestController()
class Site {
  @PostMapping('/json')
  json(@RequestBody() body: object) {
    return body
  }
  @PostMapping('/upload')
  async upload(@RequestParam('file') file: MultipartFile) {
    return file.bytes()
  }
  @PutMapping('/name')
  remember(@RequestParam('name') name: string, session: HttpSession) {
    if (name) session.set('name', name)
    else session.invalidate()
    return new ModelAndView('redirect:/name')
  }
  @GetMapping('/name')
  recall(session: HttpSession) {
    return session.get('name') ?? ResponseEntity.noContent()
  }
  @GetMapping('/events')
  async *events(signal: AbortSignal) {
    yield 'first'
    await new Promise((resolve) => signal.addEventListener('abort', resolve))
  }
}

const WEB = '@vernal/starter-web'
const FILES = {
  'dist/main.js': "throw new Error('the entry file must not run')",
  'dist/mail.js': `// @Component()\n${moduleOf(Smtp, Mail)}`,
  'config/application.yml': 'smtp.host: file\nserver.port: 1',
  'config/application-eu.yml': 'smtp.host: eu',
}
const project = (files = {}, packages = [WEB]) => ({ root: sandbox({ ...FILES, ...files }, packages), env: {} })
const mailOf = async (options) => {
  await using app = await testApplication({ ...project(), ...options })
  return await (await app.fetch('/mail')).text()
}

test('the whole application starts from its files, and properties override every source', async () => {
  const env = { SMTP_HOST: 'variable' }
  assert.equal(await mailOf({}), 'sent by file')
  assert.equal(await mailOf({ profiles: ['eu'] }), 'sent by eu')
  assert.equal(await mailOf({ env }), 'sent by variable')
  assert.equal(await mailOf({ env, properties: { smtp: { host: 'test' } } }), 'sent by test')
})

test('a replaced bean is never created, under whichever of its types it is replaced', async () => {
  const files = { 'config/application.yml': '' }
  for (const type of [Mailer, Smtp])
    assert.equal(await mailOf({ ...project(files), beans: [replaceBean(type, { send: () => 'faked' })] }), 'faked')

  await using app = await testApplication({ ...project(), beans: [replaceBean(Mailer, {})] })
  assert.throws(() => app.get(Smtp), /the test has replaced Smtp/)
})

test('a name picks one of several to replace, and conditions see a bean that had no original', async () => {
  const [URL, CLOCK] = [token('url'), token('clock')]
  @Configuration()
  class Urls {
    @Bean(URL) reading() {
      return 'replica'
    }
    @Bean(URL) writing() {
      return 'primary'
    }
  }
  @Component()
  @ConditionalOnBean(CLOCK)
  class Alarm {}
  const beans = [replaceBean(URL, 'fake', 'writing'), replaceBean(CLOCK, {})]
  await using app = await testApplication({ ...project(), components: [Urls, Alarm], beans })
  assert.deepEqual([app.get(URL, 'reading'), app.get(URL, 'writing')], ['replica', 'fake'])
  app.expectSingleBean(Alarm)
})

test('a slice has only its components and starters, and minds only its own keys', async () => {
  const yml = 'vernal.config.strict: true\nvernal.security.user.password: secret\nvernal.datasource.url: not-a-url'
  const whole = project({ 'config/application.yml': yml }, [WEB, '@vernal/starter-security', '@vernal/starter-sql'])
  const slice = { ...whole, components: [Site], starters: ['web'] }
  await using open = await testApplication(slice)
  assert.deepEqual([(await open.fetch('/name')).status, (await open.fetch('/mail')).status], [204, 404])
  await using secured = await testApplication({ ...slice, starters: ['security'] })
  assert.equal((await secured.fetch('/name')).status, 401)
  assert.equal(
    (await secured.fetch('/json', { json: 1, headers: { authorization: `Basic ${btoa('user:secret')}` } })).status,
    200,
  )
  assert.deepEqual(warnings(), [])

  await assertFailure(
    testApplication({ ...slice, properties: { 'server.prot': 1 } }),
    'INVALID_CONFIGURATION',
    'server.port',
  )
  await assertFailure(
    testApplication({ ...slice, starters: ['wbe'] }),
    'INVALID_DECLARATION',
    '"wbe" is no installed starter',
    WEB,
  )
  const properties = { 'vernal.datasource.url': 'a' }
  await assertFailure(testApplication({ ...slice, properties }), 'INVALID_CONFIGURATION', "the test's starters")
  await assertFailure(testApplication({ ...slice, components: [Mail] }), 'MISSING_BEAN', 'Mailer')
  await using bare = await testApplication({ ...whole, components: [], starters: [] })
  await assert.rejects(bare.fetch('/'), /add 'web' to starters/)
})

for (const randomPort of [false, true]) {
  test(`requests ${randomPort ? 'to a random port' : 'in process'} take any body, and keep cookies`, async () => {
    await using app = await testApplication({ ...project(), components: [Site], randomPort })
    assert.equal(app.url, randomPort ? `http://127.0.0.1:${app.get(WebServer).port}` : undefined)
    assert.equal(app.get(WebServer).fastify.server.listening, randomPort)
    assert.deepEqual(await (await app.fetch('/json', { json: { ü: [1] } })).json(), { ü: [1] })
    const body = new FormData()
    body.set('file', new Blob([Uint8Array.of(0, 255)]), 'a.bin')
    assert.deepEqual(Buffer.from(await (await app.fetch('/upload', { body })).arrayBuffer()), Buffer.of(0, 255))

    const saved = await app.fetch('/name', { form: { _method: 'put', name: 'Ada & Bob' } })
    assert.deepEqual([saved.status, saved.headers.get('location')], [302, '/name'])
    assert.equal(await (await app.fetch('/name')).text(), 'Ada & Bob')
    assert.equal((await app.fetch('/name', { headers: { cookie: '' } })).status, 204)
    assert.equal(await (await app.fetch('/name', { method: 'HEAD' })).text(), '')
    await app.fetch('/name', { method: 'PUT', form: { name: '' } })
    assert.equal((await app.fetch('/name')).status, 204)

    const events = (await app.fetch('/events')).body.getReader()
    assertHas(Buffer.from((await events.read()).value).toString(), 'data: first')
    await events.cancel()
    await assert.rejects(app.fetch('name'), /starts with a slash/)
  })
}
