import { type RequestContext, ResponseStatusException } from '@vernal/starter-web'
import { Authentication } from '../authentication.js'
import type { BearerTokenResolver } from './bearer-token-resolver.js'
import type { JwtDecoder } from './jwt-decoder.js'
import type { JwtProperties } from './jwt-properties.js'

/** Turns a token into who it stands for. */
export class BearerTokens {
  readonly #decoder: JwtDecoder
  readonly #properties: JwtProperties
  readonly #inHeader: RegExp
  readonly resolver: BearerTokenResolver | undefined
  readonly scheme: string

  constructor(decoder: JwtDecoder, properties: JwtProperties, resolver: BearerTokenResolver | undefined) {
    this.#decoder = decoder
    this.#properties = properties
    this.#inHeader = new RegExp(`^${properties.scheme}(?!\\w) *(.*)$`, 'i')
    this.resolver = resolver
    this.scheme = properties.scheme
  }

  /** Whether a page of another site could make a browser send a token. */
  get isForgeable(): boolean {
    return this.resolver?.source.in === 'cookie'
  }

  get cookieName(): string | undefined {
    return this.isForgeable ? this.resolver?.source.name : undefined
  }

  find(context: RequestContext): string | undefined {
    if (this.resolver) return this.resolver.resolve(context) || undefined
    const { authorization } = context.request.headers
    return authorization === undefined ? undefined : this.#inHeader.exec(authorization)?.[1]
  }

  async check(token: string): Promise<Authentication> {
    let claims: Readonly<Record<string, unknown>>
    try {
      claims = await this.#decoder.decode(token)
    } catch (cause) {
      if (!(cause instanceof ResponseStatusException)) throw this.#invalid('The bearer token is not valid.', cause)
      throw cause.status === 401 ? this.#invalid(cause.message, cause) : cause
    }
    return this.userOf(claims)
  }

  get nameClaim(): string {
    return this.#properties.principalClaimName
  }

  userOf(claims: Readonly<Record<string, unknown>>): Authentication {
    const { principalClaimName, authoritiesClaimName, authorityPrefix } = this.#properties
    const name = claimOf(claims, principalClaimName)
    if (name === '' || (typeof name !== 'string' && typeof name !== 'number'))
      throw this.#invalid(`The bearer token has no "${principalClaimName}" claim.`)
    const granted = authoritiesClaimName ? claimOf(claims, authoritiesClaimName) : (claims.scope ?? claims.scp)
    const names: unknown[] = typeof granted === 'string' ? granted.split(' ') : [granted].flat()
    const authorities = names.filter((each) => each && typeof each === 'string').map((each) => authorityPrefix + each)
    return new Authentication(String(name), authorities, claims)
  }

  #invalid(reason: string, cause?: unknown): ResponseStatusException {
    const headers = { 'www-authenticate': `${this.scheme} error="invalid_token"` }
    return new ResponseStatusException(401, reason, { cause, headers })
  }
}

/** A claim's own name may have dots, as a URL does. */
function claimOf(claims: object, name: string): unknown {
  if (Object.hasOwn(claims, name)) return Reflect.get(claims, name)
  return name.split('.').reduce<unknown>((holder, key) => Object(holder)[key], claims)
}
