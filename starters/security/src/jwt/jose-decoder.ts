import { ResponseStatusException } from '@vernal/starter-web'
import type { JWTVerifyGetKey, JWTVerifyOptions, ResolvedKey } from 'jose'
import * as errors from 'jose/errors'
import { jwtVerify } from 'jose/jwt/verify'
import { JwtDecoder } from './jwt-decoder.js'
import type { JwtProperties } from './jwt-properties.js'

const CLOCK_SKEW_SECONDS = 60
const MAX_HEADERS = 16

export class JoseDecoder extends JwtDecoder {
  readonly #keys: JWTVerifyGetKey
  readonly #options: JWTVerifyOptions
  /**
   * The key that each header of a valid token has led to, since jose copies the whole token for every look-up.
   * A remote set may withdraw a key, so it is always asked.
   */
  readonly #byHeader: Map<string, ResolvedKey['key']> | undefined

  constructor(jwt: JwtProperties, keys: JWTVerifyGetKey) {
    super()
    const { issuerUri, audiences, jwsAlgorithms, requireExpiry } = jwt
    this.#byHeader =
      jwt.secretKey || jwt.publicKeyLocation || (jwt.privateKeyLocation && !jwt.jwkSetUri) ? new Map() : undefined
    this.#keys = keys
    this.#options = {
      issuer: issuerUri || undefined,
      audience: audiences.length > 0 ? audiences : undefined,
      algorithms: jwsAlgorithms.length > 0 ? jwsAlgorithms : undefined,
      requiredClaims: requireExpiry ? ['exp'] : undefined,
      clockTolerance: CLOCK_SKEW_SECONDS,
    }
  }

  async decode(token: string): Promise<Readonly<Record<string, unknown>>> {
    try {
      const header = token.slice(0, token.indexOf('.'))
      const known = this.#byHeader?.get(header)
      if (known) return (await jwtVerify(token, known, this.#options)).payload
      const { payload, key } = await jwtVerify(token, this.#keys, this.#options)
      if (this.#byHeader && this.#byHeader.size < MAX_HEADERS) this.#byHeader.set(header, key)
      return payload
    } catch (error) {
      return this.#verifyWithEach(token, error).catch(explain)
    }
  }

  /** A token that names no key may fit several of a set. */
  async #verifyWithEach(token: string, error: unknown): Promise<Readonly<Record<string, unknown>>> {
    if (!(error instanceof errors.JWKSMultipleMatchingKeys)) throw error
    for await (const key of error) {
      const result = await jwtVerify(token, key, this.#options).catch((failure) => {
        if (!(failure instanceof errors.JWSSignatureVerificationFailed)) throw failure
      })
      if (result) return result.payload
    }
    throw error
  }
}

function explain(error: unknown): never {
  if (error instanceof errors.JWTExpired) throw new ResponseStatusException(401, 'The bearer token has expired.')
  if (!(error instanceof errors.JWTClaimValidationFailed)) throw error
  if (error.claim === 'exp' && error.reason === 'missing')
    throw new ResponseStatusException(401, 'The bearer token has no "exp" claim.')
  throw new ResponseStatusException(401, `The bearer token's "${error.claim}" claim is not accepted.`)
}
