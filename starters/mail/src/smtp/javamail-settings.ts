import type { SecureVersion } from 'node:tls'
import { didYouMean, type Environment, readBoolean, StartupError } from 'vernal'
import { type MailProperties, PREFIX } from '../mail-properties.js'
import { readSender } from '../message/addresses.js'

/** Reads a value, or throws the reason why it cannot have its effect. */
type Reader = (text: string) => unknown

const LONGEST_TIMER_MILLIS = 2 ** 31 - 1
const TRUST = `Certificates are always checked. Name a private authority in ${PREFIX}.ssl.trust-certificate`

function fail(reason: string): never {
  throw new Error(reason)
}

function flag(text: string): boolean {
  return readBoolean(text) ?? fail('Write true or false')
}

function millis(text: string): number {
  const isValid = /^[1-9]\d*$/.test(text) && Number(text) <= LONGEST_TIMER_MILLIS
  return isValid ? Number(text) : fail('Write a number of milliseconds from 1')
}

function tlsVersions(text: string): SecureVersion[] {
  const versions = text.split(/[\s,]+/).sort()
  const isValid = versions.every((each) => /^TLSv1\.[23]$/.test(each))
  return isValid ? (versions as SecureVersion[]) : fail('Write TLSv1.2, TLSv1.3 or both')
}

/** By what follows `mail.smtp.`, `mail.smtps.` or `mail.`. */
const READERS = {
  auth: flag,
  'starttls.enable': flag,
  'starttls.required': flag,
  'ssl.enable': flag,
  'ssl.protocols': tlsVersions,
  connectiontimeout: millis,
  timeout: millis,
  writetimeout: millis,
  from: (text): string => readSender(text)?.address ?? fail('Write one mail address'),
  localhost: (text): string => (/^[\w.:[\]-]+$/.test(text) ? text : fail('Write a host name')),
  'transport.protocol': (text): string => (/^smtps?$/i.test(text) ? text.toLowerCase() : fail('Write smtp or smtps')),
  'ssl.checkserveridentity': (text): boolean => flag(text) || fail(TRUST),
  'ssl.trust': (): never => fail(TRUST),
  sendpartial: (text): boolean =>
    flag(text) || fail('Recipients whom the server accepts always get the mail. Remove it'),
  debug: (text): boolean => flag(text) && fail('The exchange is never logged, since it holds the mail. Remove it'),
} satisfies Record<string, Reader>

/** The JavaMail settings below `vernal.mail.properties` that have an effect here. */
export type JavaMailSettings = { readonly [Name in keyof typeof READERS]?: ReturnType<(typeof READERS)[Name]> }

function refuseUnknown(name: string): never {
  if (name.includes('socketfactory')) fail(`There are no socket factories. For TLS, set ${PREFIX}.ssl.enabled instead`)
  if (/^(host|port|user|password)$/.test(name)) fail(`Set ${PREFIX}.${name === 'user' ? 'username' : name} instead`)
  fail(
    `${didYouMean(name, Object.keys(READERS)).trim()} Remove it, or define a Mail bean with nodemailer's options`.trim(),
  )
}

/** A report about the key of this name, to throw. */
export function invalidSetting(environment: Environment, name: string, problem: string, fix: string): StartupError {
  const key = `${PREFIX}.${name}`
  const place = environment.origins(key)[0]?.origin
  return new StartupError({ code: 'INVALID_MAIL_SETTINGS', problem: `${key} ${problem}.`, place, fix })
}

export function readJavaMailSettings({ properties }: MailProperties, environment: Environment): JavaMailSettings {
  const settings = new Map<string, unknown>()
  for (const [key, text] of Object.entries(properties)) {
    const name = key.toLowerCase().replace(/^mail\.(smtps?\.)?|-/g, '')
    try {
      const value = Object.hasOwn(READERS, name)
        ? READERS[name as keyof typeof READERS](text.trim())
        : refuseUnknown(name)
      if (settings.has(name) && String(settings.get(name)) !== String(value))
        fail('It has one value for smtp and another for smtps. Remove one')
      settings.set(name, value)
    } catch (error) {
      throw invalidSetting(environment, `properties.${key}`, 'cannot be followed', `${(error as Error).message}.`)
    }
  }
  return Object.fromEntries(settings)
}
