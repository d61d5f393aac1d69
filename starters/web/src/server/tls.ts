import { readFileSync } from 'node:fs'
import type { TlsOptions } from 'node:tls'
import { type Environment, type ResourceLoader, StartupError } from 'vernal'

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

/** Reads and checks the certificate and key, so that a mistake is reported by its key and not at the first handshake. */
export class TlsReader {
  readonly #ssl: SslOptions
  readonly #resources: ResourceLoader
  readonly #environment: Environment

  constructor(ssl: SslOptions, resources: ResourceLoader, environment: Environment) {
    this.#ssl = ssl
    this.#resources = resources
    this.#environment = environment
  }

  /** Nothing, if the server is to speak plain HTTP. */
  read(): TlsOptions | undefined {
    const { certificate, certificatePrivateKey, keyStore, clientAuth, enabledProtocols } = this.#ssl
    const isMeant = Boolean(certificate || certificatePrivateKey || keyStore || clientAuth !== 'none')
    if (!(this.#ssl.enabled ?? isMeant)) return undefined
    if (keyStore && certificate)
      throw this.#refuse('key-store', 'is set as well as a certificate', 'Remove one of them.')
    const versions = enabledProtocols.toSorted()
    return {
      ...(keyStore ? this.#keyStore(keyStore) : this.#keyPair()),
      // Without a list of its own, Node would take a certificate from any public authority.
      ...(clientAuth !== 'none' && {
        ca: this.#certificates('trust-certificate', this.#ssl.trustCertificate),
        requestCert: true,
        rejectUnauthorized: clientAuth === 'need',
      }),
      minVersion: versions[0],
      maxVersion: versions.at(-1),
    }
  }

  #keyPair(): TlsOptions {
    const { certificate, certificatePrivateKey, keyPassword: passphrase } = this.#ssl
    const cert = this.#certificates('certificate', certificate)
    const key = this.#pem('certificate-private-key', certificatePrivateKey, 'PRIVATE KEY')
    const { createPrivateKey, X509Certificate } = process.getBuiltinModule('node:crypto')
    let fits: boolean
    try {
      fits = new X509Certificate(cert).checkPrivateKey(createPrivateKey({ key, passphrase: passphrase ?? '' }))
    } catch {
      throw key.includes('ENCRYPTED')
        ? this.#refuse('key-password', 'does not open the private key', 'Set it to the password of the key.')
        : this.#refuse('certificate-private-key', 'is damaged', 'Export the key again.')
    }
    if (fits) return { cert, key, passphrase }
    const fix = "Use the matching key, and put the server's own certificate first in its file."
    throw this.#refuse('certificate-private-key', 'is not the key of the certificate', fix)
  }

  #keyStore(location: string): TlsOptions {
    const options = { pfx: readFileSync(this.#find('key-store', location)), passphrase: this.#ssl.keyStorePassword }
    try {
      process.getBuiltinModule('node:tls').createSecureContext(options)
      return options
    } catch (error) {
      const { message } = error as Error
      if (message.includes('mac verify'))
        throw this.#refuse('key-store-password', 'does not open the key store', 'Set it to the password of the file.')
      const isJava = options.pfx.toString('hex', 0, 4) === JKS_MAGIC
      const reason = isJava ? 'is a JKS file' : `cannot be read as PKCS #12 (${message})`
      throw this.#refuse('key-store', reason, 'Convert it to PKCS #12 with a current cipher, or use PEM files.')
    }
  }

  #certificates(name: string, value: string | undefined): string {
    const text = this.#pem(name, value, 'CERTIFICATE')
    try {
      void new (process.getBuiltinModule('node:crypto').X509Certificate)(text)
      return text
    } catch {
      throw this.#refuse(name, 'is damaged', 'Export the certificate again.')
    }
  }

  #pem(name: string, value: string | undefined, kind: string): string {
    if (!value) throw this.#refuse(name, 'is not set', 'Set it to a PEM file, or set server.ssl.enabled to false.')
    // In an environment variable, line ends are often written as \n.
    const text = value.includes('-----BEGIN') ? value.replaceAll('\\n', '\n') : this.#textOf(name, value)
    if (text.includes(`${kind}-----`)) return text
    throw this.#refuse(
      name,
      `has no ${kind.toLowerCase()} in PEM form`,
      `It should have a line that ends in "${kind}-----".`,
    )
  }

  /** A binary file, such as one in DER form, has no text. */
  #textOf(name: string, location: string): string {
    const path = this.#find(name, location)
    return readFileSync(path, 'latin1').replaceAll('\0', '').includes('-----BEGIN')
      ? this.#resources.readText(path)
      : ''
  }

  #find(name: string, location: string): string {
    const path = this.#resources.find(location)
    if (path) return path
    const fix = "A plain path starts at the application's folder, and classpath: at its resources/."
    throw this.#refuse(name, 'names a file that does not exist', fix)
  }

  #refuse(name: string, reason: string, fix: string): StartupError {
    const key = `server.ssl.${name}`
    const place = this.#environment.origins(key)[0]?.origin
    return new StartupError({ code: 'INVALID_SSL', problem: `${key} ${reason}.`, place, fix })
  }
}
