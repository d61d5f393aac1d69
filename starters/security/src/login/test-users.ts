import { randomUUID } from 'node:crypto'
import type { RequestContext } from '@vernal/starter-web'
import { Authentication, authorityOf } from '../authentication.js'
import type { BearerTokens } from '../jwt/bearer-tokens.js'

const HEADER = 'x-vernal-test-user'

interface TestUser {
  readonly name?: string
  readonly roles?: readonly string[]
  readonly authorities?: readonly string[]
  readonly claims?: Readonly<Record<string, unknown>>
}

/** The users whom a test sends requests as. The test starter finds it by its name. Until then it admits nobody. */
export class TestUsers {
  readonly #bearer: BearerTokens | undefined
  #admitted: Map<string, Authentication> | undefined

  constructor(bearer: BearerTokens | undefined) {
    this.#bearer = bearer
  }

  /** Gives a header that stands for the user, in one request to this process. */
  admit({ name, roles = [], authorities = [], claims }: TestUser): [name: string, value: string] {
    const all = claims && { [this.#bearer?.nameClaim ?? 'sub']: name ?? claims.sub ?? 'user', ...claims }
    const byClaims = all && this.#bearer?.userOf(all)
    const granted = [...[roles].flat().map(authorityOf), ...[authorities].flat(), ...(byClaims?.authorities ?? [])]
    const ticket = randomUUID()
    this.#admitted ??= new Map()
    this.#admitted.set(ticket, new Authentication(name ?? byClaims?.name ?? String(all?.sub ?? 'user'), granted, all))
    return [HEADER, ticket]
  }

  take({ request }: RequestContext): Authentication | undefined {
    if (!this.#admitted) return undefined
    const ticket = String(request.headers[HEADER])
    const user = this.#admitted.get(ticket)
    this.#admitted.delete(ticket)
    return user
  }
}
