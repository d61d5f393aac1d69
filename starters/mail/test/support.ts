import { afterEach } from 'node:test'
import { MailSender } from '@vernal/starter-mail'
import { SMTPServer } from 'smtp-server'
import { boot } from '../../../test/support/boot.js'

export const HELLO = { to: 'ada@example.com', subject: 'Hello', text: 'Hello, Ada' }
export const LOGIN = { username: 'shop', password: 'pa55' }

const servers = []
afterEach(() => Promise.all(servers.splice(0).map((server) => server.stop())))

/** A real SMTP server on loopback. It has no STARTTLS without a key, and rejects `no…@` for good and `later…@` for now. */
export async function smtpServer(options = {}) {
  const [mails, logins] = [[], []]
  const refusal = (message, responseCode) => Object.assign(new Error(message), { responseCode })
  const server = new SMTPServer({
    disableReverseLookup: true,
    authOptional: true,
    allowInsecureAuth: true,
    closeTimeout: 50,
    disabledCommands: options.key ? [] : ['STARTTLS'],
    onAuth({ username, password }, { secure }, done) {
      logins.push({ username, secure })
      if (password === LOGIN.password) return done(null, { user: username })
      done(refusal(`not ${password} or ${btoa(`\0${username}\0${password}`)}`, 535))
    },
    onRcptTo({ address }, _, done) {
      if (address.startsWith('no')) return done(refusal('No such user', 550))
      done(address.startsWith('later') ? refusal('Try later', 451) : undefined)
    },
    async onData(stream, { envelope, secure, hostNameAppearsAs, tlsOptions }, done) {
      const raw = Buffer.concat(await stream.toArray()).toString()
      const headers = raw.split('\r\n\r\n')[0].split(/\r\n(?![ \t])/)
      const to = envelope.rcptTo.map(({ address }) => address)
      mails.push({ raw, headers, to, from: envelope.mailFrom.address, secure, greeting: hostNameAppearsAs, tlsOptions })
      await options.hold?.()
      done()
    },
    ...options,
  })
  // A client that distrusts the certificate hangs up.
  server.on('error', () => {})
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve))
  const { port } = server.server.address()
  let stopping: Promise<void> | undefined
  const stop = () => (stopping ??= new Promise((resolve) => server.close(resolve)))
  servers.push({ stop })
  return { mails, logins, stop, settings: { host: '127.0.0.1', port } }
}

/** An application with these keys below `vernal.mail`. */
export function bootMail(settings, { components = [], packages = [], ...options } = {}) {
  const yml = JSON.stringify({ vernal: { mail: { from: 'Shop <shop@example.com>', ...settings } } })
  return boot(components, { yml, packages: ['@vernal/starter-mail', ...packages], ...options })
}

export async function senderFor(settings, options = {}) {
  return (await bootMail(settings, options)).get(MailSender)
}
