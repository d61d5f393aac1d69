import { ResponseStatusException } from '@vernal/starter-web'
import { Authentication } from '../authentication.js'
import type { JwtDecoder } from './jwt-decoder.js'
import type { JwtProperties } from './jwt-properties.js'

/** Turns a token into who it stands for. */
export class BearerTokens {
  readonly #decoder: JwtDecoder
  readonly #properties: JwtProperties

  constructor(decoder: JwtDecoder, properties: JwtProperties) {
    this.#decoder = decoder
    this.#properties = properties
  }

  async check(token: string): Promise<Authentication> {
    const { principalClaimName, authoritiesClaimName, authorityPrefix } = this.#properties
    let claims: Readonly<Record<string, unknown>>
    try {
      claims = await this.#decoder.decode(token)
    } catch (cause) {
      if (!(cause instanceof ResponseStatusException)) throw invalid('The bearer token is not valid.', cause)
      throw cause.status === 401 ? invalid(cause.message, cause) : cause
    }
    const name = claimOf(claims, principalClaimName)
    if (name === '' || (typeof name !== 'string' && typeof name !== 'number'))
      throw invalid(`The bearer token has no "${principalClaimName}" claim.`)
    const granted = authoritiesClaimName ? claimOf(claims, authoritiesClaimName) : (claims.scope ?? claims.scp)
    const names: unknown[] = typeof granted === 'string' ? granted.split(' ') : [granted].flat()
    const authorities = names.filter((each) => each && typeof each === 'string').map((each) => authorityPrefix + each)
    return new Authentication(String(name), authorities, claims)
  }
}

/** A claim's own name may have dots, as a URL does. */
function claimOf(claims: object, name: string): unknown {
  if (Object.hasOwn(claims, name)) return Reflect.get(claims, name)
  return name.split('.').reduce<unknown>((holder, key) => Object(holder)[key], claims)
}

function invalid(reason: string, cause?: unknown): ResponseStatusException {
  return new ResponseStatusException(401, reason, {
    cause,
    headers: { 'www-authenticate': 'Bearer error="invalid_token"' },
  })
}
