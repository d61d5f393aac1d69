import { addVary, type Guard, GuardFilter, type RequestContext } from '@vernal/starter-web'
import type { DeviceType } from './device.js'

const PARAMETER = 'site_preference'
const COOKIE = 'SITE_PREFERENCE'
const YEAR_SECONDS = 365 * 86_400
const TYPES: ReadonlyMap<string, DeviceType> = new Map([
  ['phone', 'phone'],
  ['mobile', 'phone'],
  ['tablet', 'tablet'],
  ['desktop', 'desktop'],
  ['normal', 'desktop'],
])

/** Keeps what a link has chosen in a cookie, whichever route the link leads to. */
export class SitePreferences extends GuardFilter {
  guardFor(): Guard {
    return (context) => {
      const choice = choiceIn(context)
      if (choice) remember(context, choice)
      return true
    }
  }

  of(context: RequestContext): DeviceType | undefined {
    addVary(context.reply, 'Cookie')
    const choice = choiceIn(context)
    // The values are what browsers have stored, so each stays readable.
    return choice === 'auto' ? undefined : (choice ?? TYPES.get(context.cookies[COOKIE] ?? ''))
  }
}

function choiceIn({ request }: RequestContext): DeviceType | 'auto' | undefined {
  if (!request.url.includes(PARAMETER)) return undefined
  const text = String([Object(request.query)[PARAMETER]].flat().at(-1)).toLowerCase()
  return text === 'auto' ? text : TYPES.get(text)
}

function remember({ request, reply, contextPath }: RequestContext, choice: DeviceType | 'auto'): void {
  const isSecure = request.protocol === 'https' || /^https\b/i.test(String(request.headers['x-forwarded-proto']))
  const [value, age] = choice === 'auto' ? ['', 0] : [choice, YEAR_SECONDS]
  const path = contextPath.replace(/[^!-:<-~]/gu, encodeURIComponent) || '/'
  const flags = `HttpOnly; SameSite=Lax${isSecure ? '; Secure' : ''}`
  reply.header('set-cookie', `${COOKIE}=${value}; Max-Age=${age}; Path=${path}; ${flags}`)
}
