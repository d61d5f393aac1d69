import { readFileSync } from 'node:fs'
import type { TlsOptions } from 'node:tls'
import type { SslReader } from 'vernal'

export interface SslOptions {
  readonly enabled?: boolean
  readonly certificate?: string
  readonly certificatePrivateKey?: string
  readonly keyPassword?: string
  readonly keyStore?: string
  readonly keyStorePassword?: string
  readonly clientAuth: 'none' | 'want' | 'need'
  readonly trustCertificate?: string
  readonly enabledProtocols: readonly ('TLSv1.2' | 'TLSv1.3')[]
}

const JKS_MAGIC = 'feedfeed'

/** The server's options, or nothing if it is to speak plain HTTP. */
export function readTls(ssl: SslOptions, reader: SslReader): TlsOptions | undefined {
  const { certificate, certificatePrivateKey, keyStore, clientAuth, enabledProtocols } = ssl
  const isMeant = Boolean(certificate || certificatePrivateKey || keyStore || clientAuth !== 'none')
  if (!(ssl.enabled ?? isMeant)) return undefined
  if (keyStore && certificate)
    throw reader.refuse('key-store', 'is set as well as a certificate', 'Remove one of them.')
  const versions = enabledProtocols.toSorted()
  return {
    ...(keyStore ? readKeyStore(keyStore, ssl.keyStorePassword, reader) : reader.keyPair(ssl)),
    // Without a list of its own, Node would take a certificate from any public authority.
    ...(clientAuth !== 'none' && {
      ...reader.authorities(ssl.trustCertificate),
      requestCert: true,
      rejectUnauthorized: clientAuth === 'need',
    }),
    minVersion: versions[0],
    maxVersion: versions.at(-1),
  }
}

function readKeyStore(location: string, passphrase: string | undefined, reader: SslReader): TlsOptions {
  const options = { pfx: readFileSync(reader.find('key-store', location)), passphrase }
  try {
    process.getBuiltinModule('node:tls').createSecureContext(options)
    return options
  } catch (error) {
    const { message } = error as Error
    if (message.includes('mac verify'))
      throw reader.refuse('key-store-password', 'does not open the key store', 'Set it to the password of the file.')
    const isJava = options.pfx.toString('hex', 0, 4) === JKS_MAGIC
    const reason = isJava ? 'is a JKS file' : `cannot be read as PKCS #12 (${message})`
    throw reader.refuse('key-store', reason, 'Convert it to PKCS #12 with a current cipher, or use PEM files.')
  }
}
