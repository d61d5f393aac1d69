import type { SMTPTransportOptions } from 'nodemailer'
import { type Environment, type ResourceLoader, SslReader } from 'vernal'
import { type MailProperties, PREFIX } from '../mail-properties.js'
import { invalidSetting, readJavaMailSettings } from './javamail-settings.js'

const SMTP_PORT = 25
const SMTPS_PORT = 465
const CONNECT_TIMEOUT_MILLIS = 10_000
const IDLE_TIMEOUT_MILLIS = 60_000
const LOOPBACK = /^(localhost|127(\.\d+){3}|::1)$/i

/** Options under which certificates are checked, and a password leaves this machine only over TLS. */
export function smtpOptions(
  properties: MailProperties,
  resources: ResourceLoader,
  environment: Environment,
): SMTPTransportOptions {
  const { host, port, username, password, ssl } = properties
  const java = readJavaMailSettings(properties, environment)
  function refuse(name: string, problem: string, fix: string): never {
    throw invalidSetting(environment, name, problem, fix)
  }
  if (environment.has(`${PREFIX}.ssl.bundle`))
    refuse('ssl.bundle', 'cannot be followed', `Name PEM files in ${PREFIX}.ssl.trust-certificate and ssl.certificate.`)
  if (!host) {
    const fix = `Set it to your SMTP server. To keep mail and send none, as vernal dev and tests do, set ${PREFIX}.mailbox.enabled to true.`
    refuse('host', 'is not set, so no mail could be sent', fix)
  }
  const hasLogin = Boolean(username || password || java.auth)
  if (hasLogin && !(username && password))
    refuse(username ? 'password' : 'username', 'is not set', 'A login needs both a username and a password.')
  if (hasLogin && java.auth === false)
    refuse('username', 'is set, but mail.smtp.auth is false', 'Remove either the login or that setting.')

  const isSmtps = properties.protocol === 'smtps' || java['transport.protocol'] === 'smtps'
  const secure = isSmtps || Boolean(java['ssl.enable']) || (ssl.enabled ?? java['ssl.enable'] ?? port === SMTPS_PORT)
  const pem = new SslReader(`${PREFIX}.ssl`, resources, environment).client(ssl, true)
  const guardsLogin = hasLogin && !LOOPBACK.test(host) && !properties.allowUnencryptedLogin
  const requireTLS = !secure && Boolean(java['starttls.required'] || guardsLogin || pem?.ca || pem?.cert)
  const ignoreTLS = java['starttls.enable'] === false && !java['starttls.required']
  if (requireTLS && ignoreTLS) {
    const needy = guardsLogin ? 'the password' : 'a certificate'
    const fix = `Remove it, or set ${PREFIX}.ssl.enabled.${guardsLogin ? ` On a network that you trust, set ${PREFIX}.allow-unencrypted-login.` : ''}`
    refuse('properties.mail.smtp.starttls.enable', `is false, but ${needy} needs TLS`, fix)
  }
  const versions = java['ssl.protocols']
  const connectTimeout = java.connectiontimeout ?? CONNECT_TIMEOUT_MILLIS
  return {
    // nodemailer would ask DNS where localhost is, and the password must stay on this machine.
    ...(host.toLowerCase() === 'localhost' ? { host: '127.0.0.1', servername: 'localhost' } : { host }),
    port: port ?? (secure ? SMTPS_PORT : SMTP_PORT),
    name: java.localhost,
    secure,
    requireTLS,
    ignoreTLS,
    tls: { ...pem, ...(versions && { minVersion: versions[0], maxVersion: versions.at(-1) }) },
    // Without forceAuth, nodemailer skips the login where a server offers none.
    ...(hasLogin && { auth: { user: username, pass: password }, forceAuth: true }),
    connectionTimeout: connectTimeout,
    greetingTimeout: connectTimeout,
    // One timer watches both directions.
    socketTimeout: Math.max(java.timeout ?? 0, java.writetimeout ?? 0) || IDLE_TIMEOUT_MILLIS,
    disableFileAccess: true,
    disableUrlAccess: true,
  }
}
