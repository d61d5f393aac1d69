import { ClientSslSettings, ConfigurationProperties, Property } from 'vernal'
import { readSender } from './message/addresses.js'

export const PREFIX = 'vernal.mail'

function unless(isValid: (text: string) => unknown, problem: string): (text: string) => string | undefined {
  return (text) => (!text || isValid(text) ? undefined : problem)
}

export class MailboxSettings {
  @Property({ doc: 'Whether mail is kept and not sent if no host is set. It is under `vernal dev` and in tests.' })
  enabled?: boolean

  @Property({ format: 'int', min: 1, doc: 'How many mails are kept. The oldest make way.' })
  capacity: number = 100

  @Property({ doc: 'Where each kept mail is also written as a page to open in a browser. `vernal dev` sets one.' })
  folder?: string
}

@ConfigurationProperties(PREFIX)
export class MailProperties {
  @Property({
    validate: unless(
      (text) => /^([\w.-]+|[\da-f]*:[\da-f]*:[\da-f:.]*)$/i.test(text),
      'expected only a host name or IP address, with no scheme or port',
    ),
    doc: 'The SMTP server.',
  })
  host?: string

  @Property({ format: 'port', min: 1, doc: 'Its port: 25 by default, or 465 with TLS from the start.' })
  port?: number

  @Property({ doc: 'The user to log in as.' })
  username?: string

  @Property({ doc: 'The password to log in with.' })
  password?: string

  @Property({ enum: ['smtp', 'smtps'], doc: '`smtps` speaks TLS from the start, as `ssl.enabled` does.' })
  protocol: 'smtp' | 'smtps' = 'smtp'

  @Property({
    validate: unless((text) => /^utf-?8$/i.test(text), 'mail is always written in UTF-8'),
    doc: 'The encoding of mail. Only UTF-8 is accepted.',
  })
  defaultEncoding: string = 'UTF-8'

  @Property({ doc: 'Whether start-up connects and logs in, and stops if it cannot.' })
  testConnection: boolean = false

  @Property({ doc: 'Whether the password may go to another machine without TLS.' })
  allowUnencryptedLogin: boolean = false

  @Property({
    validate: unless(readSender, 'expected one address, as shop@example.com or Shop <shop@example.com>'),
    doc: 'The sender of a mail that names none, such as `Shop <shop@example.com>`.',
  })
  from?: string

  @Property({
    validate: unless((text) => /^https?:\/\/[^\s?#@]+$/i.test(text), 'expected a URL such as https://example.com/shop'),
    doc: "The application's public address with any context path, which goes before the links in a template.",
  })
  baseUrl?: string

  @Property({ type: { map: String }, doc: "JavaMail's settings, such as `mail.smtp.starttls.required`." })
  properties: Record<string, string> = {}

  ssl = new ClientSslSettings()

  mailbox = new MailboxSettings()
}

@ConfigurationProperties('management.health.mail')
export class MailHealthProperties {
  @Property({ doc: 'Whether the health endpoint checks the mail server.' })
  enabled: boolean = true
}
