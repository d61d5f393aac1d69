import { Duration } from 'vernal'
import { JwtEncoder } from './jwt-encoder.js'
import type { JwtProperties } from './jwt-properties.js'
import type { SigningKey } from './signing-key.js'

/** The year 5138 in seconds, and 1973 in milliseconds. */
const LATEST_SECONDS = 1e11

export class JoseEncoder extends JwtEncoder {
  readonly #jwt: JwtProperties
  readonly #signing: SigningKey

  constructor(jwt: JwtProperties, signing: SigningKey) {
    super()
    this.#jwt = jwt
    this.#signing = signing
  }

  async encode(
    claims: Readonly<Record<string, unknown>>,
    { expiresIn }: { readonly expiresIn?: Duration | string } = {},
  ): Promise<string> {
    const { issuerUri, audiences, lifetime } = this.#jwt
    if (expiresIn !== undefined && claims.exp !== undefined) throw new TypeError('Give exp or expiresIn, and not both.')
    const iat = secondsOf('iat', claims.iat) ?? Math.floor(Date.now() / 1000)
    const payload = {
      ...claims,
      iss: claims.iss ?? (issuerUri || undefined),
      aud: claims.aud ?? (audiences.length > 1 ? audiences : audiences[0]),
      iat,
      nbf: secondsOf('nbf', claims.nbf),
      exp: secondsOf('exp', claims.exp) ?? iat + lifetimeOf(expiresIn ?? lifetime),
    }
    const { key, algorithm, id } = this.#signing
    const { CompactSign } = await import('jose/jws/compact/sign')
    return new CompactSign(Buffer.from(JSON.stringify(payload, refuseLoss)))
      .setProtectedHeader({ alg: algorithm, typ: 'JWT', kid: id })
      .sign(key)
  }
}

function secondsOf(name: string, value: unknown): number | undefined {
  const seconds = value instanceof Date ? Math.floor(value.getTime() / 1000) : value
  if (seconds === undefined || (typeof seconds === 'number' && seconds >= 0 && seconds < LATEST_SECONDS)) return seconds
  throw new TypeError(`The claim ${name} must be a Date, or seconds since 1970. Date.now() gives milliseconds.`)
}

function lifetimeOf(given: Duration | string): number {
  const lifetime = typeof given === 'string' ? Duration.parse(given, 's') : given
  if (lifetime instanceof Duration && lifetime.seconds >= 1) return Math.floor(lifetime.seconds)
  throw new TypeError(
    "expiresIn must be a duration of at least a second, as text such as '15m' or a Duration, and no number.",
  )
}

/** JSON would write these as `{}` or `null`, and the token would grant something else than was meant. */
function refuseLoss(name: string, value: unknown): unknown {
  const isLost = value instanceof Set || value instanceof Map || value instanceof Promise || Number.isNaN(value)
  if (isLost || typeof value === 'bigint') throw new TypeError(`The claim ${name} has a value that JSON cannot hold.`)
  return value
}
