import assert from 'node:assert/strict'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { Mail, MailAutoConfiguration, Mailbox, MailSender } from '@vernal/starter-mail'
import { ApplicationContextRunner, testApplication } from '@vernal/starter-test'
import { assertHas, assertLacks, closeAfterTest, logs } from '../../../test/support/boot.js'
import { emptyFolder, sandbox, write } from '../../../test/support/sandbox.js'
import { bootMail, HELLO, smtpServer } from './support.js'

const MAIL = { ...HELLO, from: 'shop@example.com' }

async function withActuator(settings = {}, more = {}) {
  const root = sandbox({}, ['@vernal/starter-mail', '@vernal/starter-web', '@vernal/starter-actuator'])
  const properties = {
    vernal: { mail: settings },
    'management.endpoints.web.exposure.include': 'health,mail',
    'management.endpoint.health.show-details': 'always',
    ...more,
  }
  const app = closeAfterTest(await testApplication({ root, components: [], env: {}, properties }))
  return { app, read: async (path) => (await app.fetch(`/actuator/${path}`)).json() }
}

test('a context runner keeps mail, also that of the client itself', async () => {
  await new ApplicationContextRunner().withConfiguration(MailAutoConfiguration).run(async (context) => {
    const subject = `=?utf-8?Q?x?= ${'é'.repeat(80)}`
    await context.get(MailSender).send({ ...MAIL, subject, bcc: 'b@example.com', headers: { 'X-Order': '7' } })
    await context.get(Mail).sendMail({ ...MAIL, to: 'A <a@example.com>, b@example.com' })
    await assert.rejects(context.get(Mail).sendMail({ ...MAIL, text: { path: import.meta.filename } }), /File access/)
    const mailbox = context.get(Mailbox)
    const [first, second] = mailbox.messages
    assert.deepEqual([first.subject, first.text, first.bcc], [subject, 'Hello, Ada', ['b@example.com']])
    assertHas(first.headers, 'X-Order: 7')
    assert.deepEqual(second.to, ['a@example.com', 'b@example.com'])
    mailbox.clear()
    assert.deepEqual(mailbox.messages, [])
  })
})

test('a test application keeps mail, and the actuator gives it as data', async () => {
  const { app, read } = await withActuator()
  await app.get(MailSender).send(MAIL)
  await app.get(MailSender).send({ ...MAIL, subject: 'Second', attachments: [{ filename: 'a.csv', content: 'é' }] })
  const { messages } = await read('mail')
  assert.deepEqual(
    messages.map(({ subject }) => subject),
    ['Second', 'Hello'],
  )
  const { attachments } = await read(`mail/${messages[0].id}`)
  assert.deepEqual(attachments, [{ filename: 'a.csv', contentType: 'text/csv', content: 'w6k=' }])
  assert.equal((await app.fetch('/actuator/mail/none')).status, 404)
  const { status, components } = await read('health')
  assert.deepEqual([status, components.mail.status], ['UP', 'UNKNOWN'])
})

test('with a host, a test application sends, and health follows the server', async () => {
  const server = await smtpServer()
  const { app, read } = await withActuator(server.settings)
  await app.get(MailSender).send(MAIL)
  assert.equal(server.mails.length, 1)
  assert.equal((await app.fetch('/actuator/mail')).status, 404)
  const location = `SMTP at 127.0.0.1:${server.settings.port}`
  assert.deepEqual((await read('health')).components.mail, { status: 'UP', details: { location } })
  await server.stop()
  assert.equal((await read('health')).components.mail.status, 'DOWN')
  const unchecked = await withActuator(server.settings, { 'management.health.mail.enabled': false })
  assert.equal((await unchecked.read('health')).status, 'UP')
})

test('each mail is logged and written as a page, and only the latest are kept', async () => {
  const folder = write(emptyFolder(), { 'mine.html': '' })
  const application = await bootMail({ host: '', mailbox: { enabled: true, capacity: 2, folder } })
  for (const subject of ['1', '2', '<b>3'])
    await application.get(MailSender).send({ ...HELLO, subject, text: '<b>', html: '"><script>alert(1)</script>' })
  assert.deepEqual(
    application.get(Mailbox).messages.map(({ subject }) => subject),
    ['2', '<b>3'],
  )
  assert.equal(readdirSync(folder).length, 3)
  assert.equal(readFileSync(join(folder, 'mine.html'), 'utf8'), '')
  const [, url] = /^Kept the mail "<b>3" to ada@example.com, and did not send it: (file:.*)/.exec(logs.at(-1).msg)
  const page = readFileSync(new URL(url), 'utf8')
  assertHas(page, '<h1>&#60;b&#62;3', /<iframe [^>]*sandbox=/, "default-src 'none'")
  assertLacks(page, '<script', '<b>', 'allow-scripts', 'allow-same-origin')
})
