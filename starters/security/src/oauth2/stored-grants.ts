import type { HttpSession } from '@vernal/starter-web'
import { OUTSIDE_LOGIN_KEY } from '../login/stored-login.js'
import type { Challenge, Tokens } from './provider-client.js'

// Sessions outlive releases, so a change to these forms needs a new version, and these must stay readable.

const PENDING_KEY = 'vernal.security.oauth2.pending'
const PENDING_MILLIS = 15 * 60_000
/** A user may have begun in several tabs. */
const MAX_PENDING = 5

interface Pending extends Challenge {
  readonly registrationId: string
  readonly expiresAt: number
  /** Each tab has a page of its own. */
  readonly returnTo?: string | undefined
}

/** What is kept beside the login of a user who came through a provider. */
export interface Grant extends Tokens {
  readonly registrationId: string
  readonly attributes: Readonly<Record<string, unknown>>
}

function pendingIn(session: HttpSession): Pending[] {
  const stored = session.get<{ version: number; logins: Pending[] }>(PENDING_KEY)
  return stored?.version === 1 ? stored.logins.filter(({ expiresAt }) => expiresAt > Date.now()) : []
}

export function addPending(
  session: HttpSession,
  registrationId: string,
  challenge: Challenge & Pick<Pending, 'returnTo'>,
): void {
  const logins = [...pendingIn(session), { ...challenge, registrationId, expiresAt: Date.now() + PENDING_MILLIS }]
  session.set(PENDING_KEY, plain({ version: 1, logins: logins.slice(-MAX_PENDING) }))
}

/** Each serves once. */
export function takePending(session: HttpSession, registrationId: string, state: string | null): Pending | undefined {
  const all = pendingIn(session)
  const found = all.find((each) => each.state === state && each.registrationId === registrationId)
  if (found && all.length === 1) session.delete(PENDING_KEY)
  else if (found) session.set(PENDING_KEY, { version: 1, logins: all.filter((each) => each !== found) })
  return found
}

export function keepGrant(session: HttpSession, grant: Grant): void {
  session.set(OUTSIDE_LOGIN_KEY, plain({ ...grant, version: 1 }))
}

export function grantIn(session: HttpSession): Grant | undefined {
  const stored = session.get<Grant & { version: number }>(OUTSIDE_LOGIN_KEY)
  return stored?.version === 1 ? stored : undefined
}

/** Without its absent members, so that any store can hold it. */
function plain(value: object): unknown {
  return JSON.parse(JSON.stringify(value))
}
