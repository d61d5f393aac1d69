import type { RequestContext } from '@vernal/starter-web'

const ROLE_PREFIX = 'ROLE_'

export function authorityOf(role: string): string {
  return role.startsWith(ROLE_PREFIX) ? role : ROLE_PREFIX + role
}

/** Who has made a request. A handler may declare it as a parameter, which is `undefined` for a stranger. */
export class Authentication {
  readonly name: string
  /** Each role as `ROLE_ADMIN`, each of a token's scopes as `SCOPE_read`, and any others. */
  readonly authorities: readonly string[]
  /** The claims of a bearer token. */
  readonly claims: Readonly<Record<string, unknown>> | undefined

  constructor(name: string, authorities: readonly string[] = [], claims?: Readonly<Record<string, unknown>>) {
    this.name = name
    this.authorities = Object.freeze([...new Set(authorities)])
    this.claims = claims
  }

  /** Without their prefix. */
  get roles(): string[] {
    return this.authorities.filter((each) => each.startsWith(ROLE_PREFIX)).map((each) => each.slice(ROLE_PREFIX.length))
  }

  /** Whether it has any of the roles. */
  hasRole(...roles: string[]): boolean {
    return this.hasAuthority(...roles.map(authorityOf))
  }

  /** Whether it has any of the authorities. */
  hasAuthority(...authorities: string[]): boolean {
    return authorities.some((each) => this.authorities.includes(each))
  }

  /** For a filter or interceptor, or with `CurrentRequest` for any bean. */
  static of({ principal }: RequestContext): Authentication | undefined {
    return principal instanceof Authentication ? principal : undefined
  }
}
