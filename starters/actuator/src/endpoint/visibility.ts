import type { RequestContext } from '@vernal/starter-web'
import type { Show } from './endpoint-properties.js'

export const MASK = '******'

/** Whether a `show-…` setting lets this request's user see something. `ADMIN` and `ROLE_ADMIN` are one role. */
export function isShown(show: Show, roles: readonly string[], { principal }: RequestContext): boolean {
  if (show !== 'when-authorized') return show === 'always'
  if (!principal) return false
  const plain = (role: string): string => role.replace(/^ROLE_/, '')
  const held = ((principal as { roles?: readonly string[] }).roles ?? []).map(plain)
  return roles.length === 0 || roles.some((role) => held.includes(plain(role)))
}
