import { readFileSync } from 'node:fs'
import type { ResourceLoader } from 'vernal'
import { codeOf } from '../errors/driver-errors.js'
import { UrlProblem } from './database-url.js'
import { simplify, type UrlParameters } from './url-parameters.js'

type TlsMode = 'disable' | 'require' | 'verify-ca' | 'verify-full'

export interface TlsSettings {
  readonly mode: TlsMode
  readonly files: { readonly ca?: string; readonly cert?: string; readonly key?: string }
}

/** The words of PostgreSQL, MySQL and MariaDB. */
const MODES = new Map<string, TlsMode>([
  ['disable', 'disable'],
  ['disabled', 'disable'],
  ['require', 'require'],
  ['required', 'require'],
  ['trust', 'require'],
  ['verifyca', 'verify-ca'],
  ['verifyfull', 'verify-full'],
  ['verifyidentity', 'verify-full'],
])
const CHOICES =
  'Use sslmode=disable, require, verify-ca or verify-full, with sslrootcert, sslcert and sslkey for files.'

/** Nothing if the URL says nothing about TLS. What it says and we cannot honour is refused, never dropped. */
export function takeTlsSettings(parameters: UrlParameters, resources: ResourceLoader): TlsSettings | undefined {
  const read = (name: string, ...others: string[]): string | undefined => {
    const location = parameters.take(name, ...others)
    try {
      return location && readFileSync(resources.find(location) ?? (resources.candidates(location)[0] as string), 'utf8')
    } catch (error) {
      throw new UrlProblem(`the file that ${name} names cannot be read (${codeOf(error)})`, 'Correct its path.')
    }
  }
  const files = { ca: read('sslrootcert', 'ssl-ca', 'serverSslCert'), cert: read('sslcert'), key: read('sslkey') }
  const mode = takeMode(parameters) ?? (Object.values(files).some(Boolean) ? 'verify-full' : undefined)
  const unknown = parameters.unread.find((name) => /ssl|tls|cert|trust|keystore/i.test(name))
  if (unknown) throw new UrlProblem(`its TLS parameter ${unknown} is not supported`, CHOICES)
  // As in libpq, naming an authority asks for it to be checked.
  return mode && { mode: mode === 'require' && files.ca ? 'verify-ca' : mode, files }
}

function takeMode(parameters: UrlParameters): TlsMode | undefined {
  const flag = (name: string): boolean | undefined => {
    const value = parameters.take(name)
    if (value === undefined || /^(true|false|1|0)$/i.test(value)) return value ? /^(true|1)$/i.test(value) : undefined
    throw new UrlProblem(`${name} is neither true nor false`, CHOICES)
  }
  const [ssl, useSsl, requireSsl, verifies] = ['ssl', 'useSSL', 'requireSSL', 'verifyServerCertificate'].map(flag)
  const written = parameters.take('sslmode')
  if (written !== undefined) {
    const mode = MODES.get(simplify(written))
    if (mode) return mode
    throw new UrlProblem('its sslmode is unknown, or leaves it to the server whether TLS is used', CHOICES)
  }
  if (ssl) return 'verify-full'
  if (ssl === false || useSsl === false) return 'disable'
  if (verifies) return 'verify-ca'
  return useSsl || requireSsl ? 'require' : undefined
}
