import type { RequestContext } from '@vernal/starter-web'
import { ExtensionPoint } from 'vernal'

/** Says where a request has its token, in place of the Authorization header. */
export abstract class BearerTokenResolver extends ExtensionPoint {
  /** A browser sends a cookie unasked, so a request with its token there needs a CSRF token too. */
  abstract readonly source: { readonly in: 'header' | 'cookie'; readonly name: string }

  /** The token, or nothing for a stranger. By default it is the whole value of the source. */
  resolve({ request, cookies }: RequestContext): string | undefined {
    const { name } = this.source
    const value = this.source.in === 'cookie' ? cookies[name] : request.headers[name.toLowerCase()]
    return value ? String(value) : undefined
  }
}
