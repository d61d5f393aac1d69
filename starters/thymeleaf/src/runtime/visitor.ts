import { isNil } from '../values/values.js'
import type { Scope, User, Visitor } from './scope.js'

/** A stranger, as Spring Security presents one. */
const STRANGER_NAME = 'anonymousUser'
const STRANGER_AUTHORITY = 'ROLE_ANONYMOUS'

export function visitorOf({ rendering }: Scope): Visitor {
  const { visitor } = rendering.options
  if (visitor) return visitor
  throw new Error(
    'Nothing says who the user is. That takes the security starter (npx vernal add security), and a page that is rendered as a view',
  )
}

export function authoritiesOf(user: User | undefined): readonly string[] {
  return user?.authorities ?? [STRANGER_AUTHORITY]
}

/** `#authentication`, in the shape that templates written for Spring expect. Null while the user is not known. */
export function authenticationOf(scope: Scope): { readonly principal: unknown } | null {
  const { isIdentified, user } = visitorOf(scope)
  if (!isIdentified) return null
  const name = user?.name ?? STRANGER_NAME
  const common = { name, authorities: authoritiesOf(user), claims: user?.claims, toString: (): string => name }
  const principal = user ? { ...common, username: name } : name
  const authentication = { ...common, principal, authenticated: !isNil(user) }
  return authentication
}
