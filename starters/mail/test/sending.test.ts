import assert from 'node:assert/strict'
import { test } from 'node:test'
import { createTransport, Mail, MailSender } from '@vernal/starter-mail'
import fc from 'fast-check'
import { Bean, Component, Configuration } from 'vernal'
import { assertHas, assertLacks } from '../../../test/support/boot.js'
import { eventually } from '../../../test/support/eventually.js'
import { bootMail, HELLO, senderFor, smtpServer } from './support.js'

test('text, HTML and attachments arrive, and blind copies stay blind', async () => {
  const server = await smtpServer()
  const { messageId } = await (await senderFor(server.settings)).send({
    ...HELLO,
    cc: [{ name: 'Lovelace, Ada', address: 'cc@example.com' }],
    bcc: 'blind@example.com',
    replyTo: 'help@example.com',
    subject: 'Grüße aus Bonn',
    html: '<img src="cid:logo">',
    headers: { 'List-Unsubscribe': '<https://example.com/stop?u=1>' },
    attachments: [
      { filename: 'a.pdf', content: new Uint8Array([0, 255, 1]) },
      { filename: 'logo', content: 'x', contentType: 'image/png', cid: 'logo' },
    ],
  })
  const [{ from, to, raw }] = server.mails
  assert.deepEqual([from, to], ['shop@example.com', ['ada@example.com', 'cc@example.com', 'blind@example.com']])
  assertHas(raw, messageId, 'From: Shop <shop@example.com>', 'Cc: "Lovelace, Ada" <cc@example.com>', 'Hello, Ada')
  assertHas(raw, 'Reply-To: help@example.com', 'Gr=C3=BC=C3=9Fe', 'application/pdf', 'AP8B', 'Content-ID: <logo>')
  assertHas(raw, 'List-Unsubscribe: <https://example.com/stop?u=1>', 'image/png', '<img src="cid:logo">')
  assertLacks(raw, 'blind@')
})

test('a rejected recipient is a failure that says who has the mail and whether to retry', async () => {
  const server = await smtpServer()
  const sender = await senderFor(server.settings)
  const fails = (to, expected) => assert.rejects(sender.send({ ...HELLO, to }), { name: 'MailError', ...expected })
  await fails(['ada@example.com', 'later@example.com'], {
    message: /only 1 of 2 recipients, and rejected later@example.com: 451 Try later/,
    accepted: ['ada@example.com'],
    rejected: ['later@example.com'],
    isRetryable: false,
  })
  await fails('no@example.com', { accepted: [], rejected: ['no@example.com'], isRetryable: false })
  await fails('later@example.com', { message: /451/, isRetryable: true })
  await server.stop()
  await fails('ada@example.com', { message: /ECONNREFUSED.*vernal.mail.host/, isRetryable: true })
})

test("users' text adds no header and no recipient", async () => {
  const server = await smtpServer()
  const sender = await senderFor(server.settings)
  const pieces = ['\r\n', '\n', '\r', '\0', '"', '\\', '<', '>', ',', ';', ' ', 'é', 'Bcc: x@example.com', '\r\n.\r\n']
  const texts = fc.array(fc.constantFrom(...pieces, '=?utf-8?Q?=0A?=', 'y'.repeat(20)), { maxLength: 8 })
  const samples = fc.sample(texts, { seed: 19, numRuns: 40 }).map((parts) => `a${parts.join('')}`)
  const mailOf = (text) => ({
    ...HELLO,
    to: { name: text, address: 'ada@example.com' },
    subject: text,
    headers: { 'X-Note': text },
    attachments: [{ filename: text, content: 'x' }],
  })
  await sender.send(mailOf('plain'))
  await Promise.all(samples.map((text) => sender.send(mailOf(text))))
  await sender.send({ ...mailOf('long'), subject: 'z'.repeat(3000) })
  const namesOf = ({ headers }) => headers.map((line) => line.split(':')[0])
  assert.equal(server.mails.length, 42)
  for (const mail of server.mails) {
    assert.deepEqual([mail.to, namesOf(mail)], [['ada@example.com'], namesOf(server.mails[0])])
    assert.doesNotMatch(mail.raw, /^Bcc|^Subject:.*=\?utf-8\?Q\?=0A|.{999}/m)
  }
})

test('a message that is not what it should be is refused, and nothing is sent', async () => {
  const server = await smtpServer()
  const sender = await senderFor(server.settings)
  const path = import.meta.filename
  const addresses = [
    'a@example.com, b@example.com',
    'A <a@example.com>',
    'a@example.com\r\nBcc: b@example.com',
    '',
    'a',
  ]
  for (const [change, message] of [
    ...addresses.flatMap((address) => [address, { address }]).map((to) => [{ to }, /not one mail address/]),
    [{ to: [] }, /needs a recipient/],
    [{ to: { name: {}, address: 'a@example.com' } }, /A name in "to"/],
    [{ text: undefined }, /needs "text", "html" or a "template"/],
    [{ text: { path } }, /"text" must be a string/],
    [{ html: { path } }, /"html" must be a string/],
    [{ raw: { path } }, /no field "raw"/],
    [{ replyto: 'a@example.com' }, /Did you mean replyTo/],
    [{ attachments: [{ filename: 'a', path }] }, /no field "path"/],
    [{ attachments: [{ filename: 'a', content: { path } }] }, /string or bytes/],
    [{ attachments: [{ filename: 'a', content: '', contentType: 'a/b\r\nX: y' }] }, /"contentType"/],
    [{ attachments: [{ filename: 'a', content: '', cid: 'a b' }] }, /"cid"/],
    [{ headers: { BCC: 'b@example.com' } }, /cannot be set/],
    [{ headers: { 'B cc': 'b@example.com' } }, /needs a name/],
    [{ headers: { 'X-A': { prepared: true, value: 'a\r\nB: c' } } }, /must be a string/],
    [{ template: 'welcome' }, /vernal add thymeleaf/],
    [{ template: 'welcome', html: '' }, /not both/],
  ])
    await assert.rejects(sender.send({ ...HELLO, ...change }), { name: 'MailError', message, isRetryable: false })
  await assert.rejects((await senderFor({ ...server.settings, from: '' })).send(HELLO), /Set vernal.mail.from/)
  assert.deepEqual(server.mails, [])
})

test('shutdown waits for mail that is under way', async () => {
  const events = []
  const server = await smtpServer({ hold: () => eventually(() => events.includes('closing')) })
  const application = await bootMail(server.settings)
  const sending = application.get(MailSender).send(HELLO)
  void sending.then(() => events.push('sent'))
  await eventually(() => server.mails.length === 1)
  const closing = application.close().then(() => events.push('closed'))
  events.push('closing')
  await closing
  assert.deepEqual(events, ['closing', 'sent', 'closed'])
})

test("the application's own client or sender needs no host", async () => {
  const server = await smtpServer()
  @Configuration()
  class OwnClient {
    @Bean(Mail) client() {
      return createTransport(server.settings)
    }
  }
  await (await senderFor({ 'mailbox.enabled': true }, { components: [OwnClient] })).send(HELLO)
  assert.equal(server.mails.length, 1)

  @Component()
  class OwnSender extends MailSender {}
  assert.ok((await senderFor({}, { components: [OwnSender] })) instanceof OwnSender)
  assert.ok((await bootMail(server.settings, { components: [OwnSender] })).get(Mail) instanceof Mail)
})
