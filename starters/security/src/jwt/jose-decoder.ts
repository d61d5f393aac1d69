import { ResponseStatusException } from '@vernal/starter-web'
import type { JWTVerifyGetKey, JWTVerifyOptions } from 'jose'
import * as errors from 'jose/errors'
import { jwtVerify } from 'jose/jwt/verify'
import { JwtDecoder } from './jwt-decoder.js'
import type { JwtProperties } from './jwt-properties.js'

const CLOCK_SKEW_SECONDS = 60

export class JoseDecoder extends JwtDecoder {
  readonly #keys: JWTVerifyGetKey
  readonly #options: JWTVerifyOptions

  constructor({ issuerUri, audiences, jwsAlgorithms, requireExpiry }: JwtProperties, keys: JWTVerifyGetKey) {
    super()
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
      return (await jwtVerify(token, this.#keys, this.#options)).payload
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
