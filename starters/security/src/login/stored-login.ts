import type { HttpSession, RequestContext } from '@vernal/starter-web'
import { Authentication } from '../authentication.js'
import { forgetCsrfToken } from '../csrf.js'

const KEY = 'vernal.security.login'
/** The tokens of a login at a provider. */
export const OUTSIDE_LOGIN_KEY = 'vernal.security.oauth2.login'
/** Set on a request whose session nobody will look at. */
export const STATELESS_ATTRIBUTE = 'vernal.security.stateless'

/** Sessions outlive releases, so a change to this form needs a new version, and this one must stay readable. */
interface StoredLogin {
  readonly version: 1
  readonly name: string
  readonly authorities: readonly string[]
}

/** Signs a user in for this session, as after a sign-up. The session gets a new id, and a new CSRF token. */
export async function signIn(context: RequestContext, user: Authentication): Promise<void> {
  if (context.attributes.has(STATELESS_ATTRIBUTE))
    throw new Error(
      'signIn() would have no effect, since this application has only bearer tokens. Set vernal.security.prefer-stateless to false.',
    )
  const { name, authorities } = user
  const session = await context.getSession()
  // What another user has left in the session is not this one's.
  if ((storedLoginOf(session)?.name ?? name) !== name) session.invalidate()
  session.changeId()
  forgetCsrfToken(session)
  session.delete(OUTSIDE_LOGIN_KEY)
  session.set(KEY, { version: 1, name, authorities: [...authorities] } satisfies StoredLogin)
  context.principal = user
  context.attributes.set('authentication', user)
}

export function storedLoginOf(session: HttpSession): Authentication | undefined {
  const stored = session.get<StoredLogin>(KEY)
  return stored?.version === 1 ? new Authentication(stored.name, stored.authorities) : undefined
}
