import { readFileSync } from 'node:fs'
import type { Environment } from '../config/environment.js'
import { failure, type StartupError } from '../diagnostics/startup-error.js'
import type { ResourceLoader } from '../resources/resource-loader.js'
import type { ClientSslSettings } from './client-ssl-settings.js'

/** Options of Node's `tls` module, as PEM text. */
export interface PemOptions {
  readonly ca?: string
  readonly cert?: string
  readonly key?: string
  readonly passphrase?: string
}

type KeyPairSettings = Pick<ClientSslSettings, 'certificate' | 'certificatePrivateKey' | 'keyPassword'>

/** Reads and checks certificates and keys, so that a mistake is reported by its key and not at the first handshake. */
export class SslReader {
  readonly #prefix: string
  readonly #resources: ResourceLoader
  readonly #environment: Environment

  /** The prefix is that of the settings, such as `vernal.data.redis.ssl`. */
  constructor(prefix: string, resources: ResourceLoader, environment: Environment) {
    this.#prefix = prefix
    this.#resources = resources
    this.#environment = environment
  }

  /** A client's options, or nothing if it is to connect without TLS. An address that asks for TLS always gets it. */
  client(ssl: ClientSslSettings, isTlsAddress: boolean = false): PemOptions | undefined {
    const hasKeyPair = Boolean(ssl.certificate || ssl.certificatePrivateKey)
    if (!isTlsAddress && !(ssl.enabled ?? (hasKeyPair || ssl.trustCertificate))) return undefined
    return { ...(ssl.trustCertificate && this.authorities(ssl.trustCertificate)), ...(hasKeyPair && this.keyPair(ssl)) }
  }

  /** From the value of `trust-certificate`. */
  authorities(value: string | undefined): PemOptions {
    return { ca: this.#certificates('trust-certificate', value) }
  }

  /** A certificate with the key that fits it. */
  keyPair({ certificate, certificatePrivateKey, keyPassword: passphrase }: KeyPairSettings): PemOptions {
    const cert = this.#certificates('certificate', certificate)
    const key = this.#pem('certificate-private-key', certificatePrivateKey, 'PRIVATE KEY')
    const { createPrivateKey, X509Certificate } = process.getBuiltinModule('node:crypto')
    let fits: boolean
    try {
      fits = new X509Certificate(cert).checkPrivateKey(createPrivateKey({ key, passphrase: passphrase ?? '' }))
    } catch {
      throw key.includes('ENCRYPTED')
        ? this.refuse('key-password', 'does not open the private key', 'Set it to the password of the key.')
        : this.refuse('certificate-private-key', 'is damaged', 'Export the key again.')
    }
    if (fits) return { cert, key, passphrase }
    const fix = 'Use the matching key, and put its certificate first in the file, before the chain.'
    throw this.refuse('certificate-private-key', 'is not the key of the certificate', fix)
  }

  /** The path of the file that the key of this name points to. */
  find(name: string, location: string): string {
    const path = this.#resources.find(location)
    if (path) return path
    const fix = "A plain path starts at the application's folder, and classpath: at its resources/."
    throw this.refuse(name, 'names a file that does not exist', fix)
  }

  /** A report about the key of this name, to throw. */
  refuse(name: string, reason: string, fix: string): StartupError {
    const key = `${this.#prefix}.${name}`
    const place = this.#environment.origins(key)[0]?.origin
    return failure('INVALID_SSL', { problem: `${key} ${reason}.`, place, fix })
  }

  #certificates(name: string, value: string | undefined): string {
    const text = this.#pem(name, value, 'CERTIFICATE')
    try {
      void new (process.getBuiltinModule('node:crypto').X509Certificate)(text)
      return text
    } catch {
      throw this.refuse(name, 'is damaged', 'Export the certificate again.')
    }
  }

  #pem(name: string, value: string | undefined, kind: string): string {
    if (!value) throw this.refuse(name, 'is not set', `Set it to a PEM file, or set ${this.#prefix}.enabled to false.`)
    // In an environment variable, line ends are often written as \n.
    const text = value.includes('-----BEGIN') ? value.replaceAll('\\n', '\n') : this.#textOf(name, value)
    if (text.includes(`${kind}-----`)) return text
    const fix = `It should have a line that ends in "${kind}-----".`
    throw this.refuse(name, `has no ${kind.toLowerCase()} in PEM form`, fix)
  }

  /** A binary file, such as one in DER form, has no text. */
  #textOf(name: string, location: string): string {
    const path = this.find(name, location)
    return readFileSync(path, 'latin1').replaceAll('\0', '').includes('-----BEGIN')
      ? this.#resources.readText(path)
      : ''
  }
}
