import type { HttpSession } from '@vernal/starter-web'
import { Authentication } from '../authentication.js'

const KEY = 'vernal.security.login'

/** Sessions outlive releases, so a change to this form needs a new version, and this one must stay readable. */
interface StoredLogin {
  readonly version: 1
  readonly name: string
  readonly authorities: readonly string[]
}

export function storeLogin(session: HttpSession, { name, authorities }: Authentication): void {
  session.set(KEY, { version: 1, name, authorities: [...authorities] } satisfies StoredLogin)
}

export function storedLoginOf(session: HttpSession): Authentication | undefined {
  const stored = session.get<StoredLogin>(KEY)
  return stored?.version === 1 ? new Authentication(stored.name, stored.authorities) : undefined
}
