import assert from 'node:assert/strict'
import { test } from 'node:test'
import { inspect } from 'node:util'
import { Mail, MailSender } from '@vernal/starter-mail'
import { assertFailure, assertLacks, warnings } from '../../../test/support/boot.js'
import { certificate, NEEDS_OPENSSL } from '../../web/test/certificates.js'
import { bootMail, HELLO, LOGIN, senderFor, smtpServer } from './support.js'

/** The test's own server, by a spelling that the starter takes for another machine. */
const ELSEWHERE = { host: '::ffff:127.0.0.1' }
const java = (smtp) => ({ properties: { mail: { smtp } } })
const send = async (settings) => (await senderFor(settings)).send(HELLO)

test('a setting that cannot have its effect stops start-up', async () => {
  await assertFailure(bootMail({}), 'INVALID_MAIL_SETTINGS', 'vernal.mail.host is not set', 'mailbox.enabled')
  assert.deepEqual(warnings(), [])
  const { settings } = await smtpServer()
  for (const [given, ...expected] of [
    [{ username: 'shop' }, 'password is not set'],
    [java({ auth: true }), 'username is not set'],
    [{ ...LOGIN, ...java({ auth: false }) }, 'auth is false'],
    [{ ...LOGIN, ...ELSEWHERE, ...java({ 'starttls.enable': false }) }, 'allow-unencrypted-login'],
    [java({ 'ssl.trust': '*' }), 'mail.smtp.ssl.trust', 'application.yml:1', 'trust-certificate'],
    [java({ 'ssl.checkserveridentity': false }), 'always checked'],
    [java({ 'socketFactory.port': 465 }), 'ssl.enabled'],
    [java({ 'starttls.requierd': true }), 'Did you mean starttls.required?'],
    [java({ 'starttls.required': 'banana' }), 'true or false'],
    [java({ 'ssl.protocols': 'TLSv1' }), 'TLSv1.2'],
    [java({ timeout: 0 }), 'milliseconds'],
    [java({ port: 587 }), 'Set vernal.mail.port'],
    [java({ sendpartial: false }), 'always get the mail'],
    [{ 'properties.mail.debug': true }, 'never logged'],
    [{ 'properties.mail.smtp.timeout': 1, 'properties.mail.smtps.timeout': 2 }, 'another for smtps'],
    [{ 'ssl.bundle': 'mail' }, 'ssl.bundle'],
  ])
    await assertFailure(bootMail({ ...settings, ...given }), 'INVALID_MAIL_SETTINGS', ...expected)
  for (const [key, value] of Object.entries({
    'default-encoding': 'ISO-8859-1',
    host: 'smtp.example.com:587',
    from: 'a@example.com, b@example.com',
    'base-url': 'example.com',
    protocol: 'imap',
  }))
    await assert.rejects(bootMail({ ...settings, [key]: value }), new RegExp(`vernal.mail.${key}`))
})

test('the port follows from TLS, and TLS from the port', async () => {
  for (const [given, expected] of [
    [{}, [25, false]],
    [{ protocol: 'smtps' }, [465, true]],
    [{ 'properties.mail.transport.protocol': 'smtps' }, [465, true]],
    [{ port: 465 }, [465, true]],
    [{ port: 465, 'ssl.enabled': false }, [465, false]],
  ]) {
    // Nothing connects until a mail is sent.
    const { port, secure } = (await bootMail({ host: '127.0.0.1', ...given })).get(Mail).options
    assert.deepEqual([port, secure], expected)
  }
})

test('a password goes to another machine only over TLS, unless a key allows it', async () => {
  const server = await smtpServer()
  await assert.rejects(send({ ...server.settings, ...LOGIN, ...ELSEWHERE }), /STARTTLS.*allow-unencrypted-login/)
  assert.deepEqual(server.logins, [])
  await send({ ...server.settings, ...LOGIN, ...ELSEWHERE, 'allow-unencrypted-login': true })
  await send({ ...server.settings, ...LOGIN, host: 'localhost' })
  assert.equal(server.logins.length, 2)
})

test('test-connection reports the keys to change, and no error has the password', async () => {
  const server = await smtpServer()
  const wrong = { ...server.settings, username: 'shop', password: 'wr0ng' }
  const tested = (settings) => bootMail({ ...settings, 'test-connection': true })
  const errors = [
    await assertFailure(tested(wrong), 'MAIL_LOGIN_REFUSED', 'vernal.mail.password, set by'),
    await send(wrong).catch((error) => error),
  ]
  for (const error of errors) {
    assert.match(error.message, /535 not \*+ or \*+/)
    assertLacks(inspect(error), 'wr0ng', btoa('\0shop\0wr0ng'))
  }
  await assertFailure(tested({ ...server.settings, 'ssl.enabled': true }), 'MAIL_TLS_MISMATCH')
  await tested({ ...server.settings, ...LOGIN })
  await server.stop()
  await assertFailure(tested(server.settings), 'MAIL_UNREACHABLE', 'vernal.mail.port, set by')
})

test("a Spring tutorial's settings work, and certificates are checked", NEEDS_OPENSSL, async () => {
  const { cert, key } = certificate()
  const server = await smtpServer({ cert, key })
  const trusting = { ...server.settings, ...LOGIN, 'ssl.trust-certificate': cert }
  const pasted = { auth: true, starttls: { enable: true, required: true }, 'ssl.protocols': 'TLSv1.2' }
  await send({ ...trusting, ...java({ ...pasted, from: 'bounces@example.com', localhost: 'shop.test' }) })
  const [{ secure, from, greeting, tlsOptions }] = server.mails
  assert.deepEqual([secure, from, greeting], [true, 'bounces@example.com', 'shop.test'])
  assert.match(tlsOptions.name, /^ECDHE/)
  assert.deepEqual(server.logins, [{ username: 'shop', secure: true }])

  await assert.rejects(send(server.settings), /certificate.*ssl.trust-certificate/)
  await send({ ...server.settings, ...java({ 'starttls.enable': false }) })
  assert.equal(server.mails[1].secure, false)
})

test('TLS from the start, with a certificate of ours', NEEDS_OPENSSL, async () => {
  const [theirs, ours] = [certificate(), certificate('client')]
  const { cert, key } = theirs
  const server = await smtpServer({
    secure: true,
    cert,
    key,
    ca: ours.cert,
    requestCert: true,
    rejectUnauthorized: true,
  })
  const ssl = { 'trust-certificate': cert, certificate: ours.cert, 'certificate-private-key': ours.key }
  for (const given of [{ 'ssl.enabled': true }, { protocol: 'smtps' }, java({ 'ssl.enable': true })])
    await send({ ...server.settings, ssl, ...given })
  assert.deepEqual(
    server.mails.map(({ secure }) => secure),
    [true, true, true],
  )
})

test('starttls.required has its effect when it comes from a variable', async () => {
  const server = await smtpServer()
  const env = { VERNAL_MAIL_PROPERTIES_MAIL_SMTP_STARTTLS_REQUIRED: 'true' }
  await assert.rejects((await bootMail(server.settings, { env })).get(MailSender).send(HELLO), /STARTTLS/)
  assert.deepEqual(server.mails, [])
})

test('the timeouts end the wait for a silent server', { timeout: 9000 }, async () => {
  const mute = await smtpServer({ onConnect() {} })
  await assert.rejects(send({ ...mute.settings, ...java({ connectiontimeout: 50 }) }), /Greeting never|timeout/)
  const stuck = await smtpServer({ onMailFrom() {} })
  for (const name of ['timeout', 'writetimeout'])
    await assert.rejects(send({ ...stuck.settings, ...java({ [name]: 200 }) }), {
      message: /Timeout/,
      isRetryable: true,
    })
})
