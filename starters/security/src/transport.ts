import { type FastifyRequest, type RequestContext, ResponseStatusException } from '@vernal/starter-web'
import type { Probes } from './access/probes.js'
import type { HeaderSettings, SecurityProperties } from './security-properties.js'

/** An empty or dot segment, a backslash, or an encoded slash or NUL: a handler may read these otherwise than a rule does. */
export const AMBIGUOUS_PATH = /\/\/|\/(\.|%2e){1,2}(\/|$)|\\|%(2f|5c|00)/i

/** Whatever is ambiguous has one of these. Most URLs have none, which saves taking them apart. */
const SUSPECT_URL = /\/[/.]|[\\%]/

function headersOf({
  enabled,
  frameOptions,
  contentSecurityPolicy,
  referrerPolicy,
}: HeaderSettings): Record<string, string> {
  const oneLine = (text: string): string => text.trim().replace(/\s+/g, ' ')
  if (!enabled) return {}
  return {
    'cache-control': 'no-cache, no-store, max-age=0, must-revalidate',
    'x-content-type-options': 'nosniff',
    ...(frameOptions !== 'off' && { 'x-frame-options': frameOptions.toUpperCase() }),
    ...(contentSecurityPolicy && { 'content-security-policy': oneLine(contentSecurityPolicy) }),
    ...(referrerPolicy && { 'referrer-policy': oneLine(referrerPolicy) }),
  }
}

function partsOf({ url }: FastifyRequest): { path: string; query: string } {
  const [, path = '', query = ''] = /^(?:https?:\/\/[^/?]*)?([^?]*)(.*)$/is.exec(url) ?? []
  return { path, query }
}

function claimsHttps({ headers }: FastifyRequest): boolean {
  return (
    /^https\b/i.test(String(headers['x-forwarded-proto'])) || /^[^,]*\bproto="?https\b/i.test(headers.forwarded ?? '')
  )
}

/** The path and query that lead a client to this request again, even after a forward. */
export function addressOf(context: RequestContext): string {
  return (
    context.contextPath +
    context.originalPath.split('/').map(encodeURIComponent).join('/') +
    partsOf(context.request).query
  )
}

/** What applies to a request whoever has made it: security headers, a plain path, and HTTPS. */
export class Transport {
  readonly #properties: SecurityProperties
  readonly #headers: Record<string, string>
  readonly #secureHeaders: Record<string, string>
  readonly #probes: Probes

  constructor(properties: SecurityProperties, probes: Probes) {
    const { enabled, hstsMaxAge } = properties.headers
    const hsts = { 'strict-transport-security': `max-age=${Math.floor(hstsMaxAge.seconds)}; includeSubDomains` }
    this.#properties = properties
    this.#headers = headersOf(properties.headers)
    this.#secureHeaders = { ...this.#headers, ...(enabled && hsts) }
    this.#probes = probes
  }

  /** Whether the request may go on. If not, it has been answered. A handler can still replace any of the headers. */
  admit(context: RequestContext): boolean {
    const { request, reply } = context
    const isSecure = request.protocol === 'https'
    reply.headers(isSecure ? this.#secureHeaders : this.#headers)
    if (SUSPECT_URL.test(request.url) && AMBIGUOUS_PATH.test(partsOf(request).path))
      throw new ResponseStatusException(400, 'The path has an empty or dot segment, a backslash, or an encoded slash.')
    // No route has it, so no plugin's limit would keep it from trying passwords.
    if (request.is404 && !request.server.supportedMethods.includes(request.method))
      throw new ResponseStatusException(405, 'No path takes this method.')
    if (isSecure || !this.#properties.requireHttps) return true
    if (this.#probes.isHealthCheck(context) || this.#probes.isOnManagementPort(context)) return true

    const host = /^([\w.-]+|\[[\da-f:.]+\])$/i.exec(request.hostname)?.[0]
    // A redirect would come back here for ever.
    if (claimsHttps(request))
      throw new ResponseStatusException(
        403,
        'HTTPS is required, and the proxy that claims it is not trusted. See server.forward-headers-strategy.',
      )
    if (!host || !['GET', 'HEAD'].includes(request.method)) throw new ResponseStatusException(403, 'HTTPS is required.')
    const { httpsPort } = this.#properties
    reply.redirect(`https://${host}${httpsPort === 443 ? '' : `:${httpsPort}`}${addressOf(context)}`)
    return false
  }
}
