import type { Exchange } from '../http/exchange.js'
import { publicPathOf } from '../http/outer-path.js'
import { type Awaitable, andThen } from '../metadata/awaitable.js'

const KEY = 'vernal.flash'
const LIFETIME_MILLIS = 3 * 60_000
const MAX_PENDING = 10

/** Attributes that wait for the page which a redirect leads to, so that another tab or a script does not use them up. */
interface Flash {
  readonly path: string
  readonly expiresAt: number
  readonly attributes: Readonly<Record<string, unknown>>
}

function pathOf(url: string, base: string): string {
  const { pathname } = new URL(url, `http://flash${base}`)
  return pathname.replace(/%([0-9a-f]{2})/gi, (_escape, hex) => String.fromCharCode(Number.parseInt(hex, 16)))
}

export async function saveFlash(
  exchange: Exchange,
  location: string,
  attributes: ReadonlyMap<string, unknown>,
): Promise<void> {
  const session = await exchange.getSession()
  const flash: Flash = {
    path: pathOf(location, publicPathOf(exchange.request)),
    expiresAt: Date.now() + LIFETIME_MILLIS,
    attributes: Object.fromEntries(attributes),
  }
  session.set(KEY, [...(session.get<Flash[]>(KEY) ?? []), flash].slice(-MAX_PENDING))
}

/** Moves the attributes that wait for this request into its model. */
export function restoreFlash(exchange: Exchange): Awaitable<void> {
  const { request, failure } = exchange
  if (failure || !exchange.claimsSession) return undefined
  return andThen(exchange.openSession(), (session) => {
    const pending = session.get<Flash[]>(KEY)
    if (!pending) return
    const path = pathOf(`/.${publicPathOf(request)}`, '/')
    const live = pending.filter(({ expiresAt }) => expiresAt > Date.now())
    for (const flash of live) if (flash.path === path) exchange.model.addAllAttributes(flash.attributes)
    const left = live.filter((flash) => flash.path !== path)
    if (left.length < pending.length) session.set(KEY, left.length > 0 ? left : undefined)
  })
}
