import type { FastifyRequest } from '@vernal/starter-web'

/** As a browser writes it: in lower case, and without its scheme's usual port. Nothing, if it is no origin. */
export function originOf(text: string): string | undefined {
  if (!URL.canParse(text) || text.includes('*')) return undefined
  const { protocol, host, pathname, search, hash, username } = new URL(text)
  const isBare = host !== '' && ['', '/'].includes(pathname) && search + hash + username === ''
  return isBare && !/^wss?:$/.test(protocol) ? `${protocol}//${host}` : undefined
}

/** Browsers send cookies with any site's handshake, and leave it to the server to refuse. Other clients name no origin. */
export function isAllowedOrigin({ headers, protocol, host }: FastifyRequest, allowed: readonly string[]): boolean {
  const { origin } = headers
  if (origin === undefined || allowed.some((each) => each === '*' || originOf(each) === origin)) return true
  // A proxy may have ended TLS without saying so. A page in the clear is never taken for a secure one.
  const schemes = ['https', 'wss'].includes(protocol) ? ['https'] : ['http', 'https']
  return schemes.some((scheme) => originOf(`${scheme}://${host}`) === origin)
}
