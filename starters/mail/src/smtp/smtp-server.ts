import type { ServerKind, ServerRefusal } from 'vernal'
import { type MailProperties, PREFIX } from '../mail-properties.js'

const MASK = '******'

const REFUSALS: readonly ServerRefusal[] = [
  {
    code: 'MAIL_TLS_MISMATCH',
    matches: /STARTTLS|wrong version number|packet length too long/,
    problem: 'does not agree on TLS',
    keys: ['host', 'port', 'protocol', 'ssl.enabled', 'properties.mail.smtp.starttls.required'],
    fix: `Check ${PREFIX}.port: 465 usually needs ${PREFIX}.ssl.enabled, and 587 offers STARTTLS without it. If the server has no TLS, then starttls.required and certificates must not be set, and a login needs ${PREFIX}.allow-unencrypted-login.`,
  },
  {
    code: 'MAIL_LOGIN_REFUSED',
    matches: /^Invalid login|\b530[ -]/,
    problem: 'refused the login',
    keys: ['username', 'password'],
    fix: `Give a login that the server knows in ${PREFIX}.username and ${PREFIX}.password, or none if it takes none.`,
  },
]

const UNREACHABLE: ServerKind['unreachable'] = {
  code: 'MAIL_UNREACHABLE',
  keys: ['host', 'port', 'ssl.enabled'],
  fix: `Set ${PREFIX}.host and ${PREFIX}.port to a server that runs. One that speaks TLS from the start needs ${PREFIX}.ssl.enabled.`,
}

/** What to change, if a mail failed because of the settings. They are first tried then, without `test-connection`. */
export function fixFor(reason: string): string | undefined {
  if (/certificate/i.test(reason)) return `Check ${PREFIX}.host and ${PREFIX}.ssl.trust-certificate.`
  if (/ECONNREFUSED|ENOTFOUND|Connection timeout|Greeting never/.test(reason)) return UNREACHABLE.fix
  return REFUSALS.find(({ matches }) => matches.test(reason))?.fix
}

export function smtpServer({ username, password }: MailProperties): ServerKind {
  const base64 = (text: string): string => Buffer.from(text).toString('base64')
  // A server may quote the login back, as it was sent.
  const secrets = password ? [base64(`\0${username}\0${password}`), base64(password), password] : []
  function reasonOf(error: unknown): string {
    const { message, code }: Partial<NodeJS.ErrnoException> = Object(error)
    const text = String(message || code || error)
    if (code !== 'EAUTH') return text
    const masked = secrets.reduce((rest, secret) => rest.replaceAll(secret, MASK), text.replace(/^Invalid login: /, ''))
    return `Invalid login: ${masked}`
  }
  return { name: 'SMTP', prefix: PREFIX, refusals: REFUSALS, unreachable: UNREACHABLE, reasonOf }
}
