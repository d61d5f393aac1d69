import type { FastifyRequest } from '@vernal/starter-web'

const LOOPBACK_ADDRESS = /^(::1|(::ffff:)?127(\.\d{1,3}){3})$/
const LOOPBACK_HOST = /^(?:localhost|127(?:\.\d{1,3}){3}|\[::1\])(?::(\d+))?$/i
const PROXY_HEADER =
  /forwarded|^via$|-(real|client|connecting)-?ip$|^x-original-|^x-envoy-|^cf-|^cdn-loop$|^tailscale-/i

/** Whether a request comes straight from this machine, and was meant for this server. */
export function isFromThisMachine({ raw, headers }: FastifyRequest): boolean {
  const { socket, rawHeaders, httpVersion } = raw
  if (!LOOPBACK_ADDRESS.test(socket.remoteAddress ?? '')) return false
  // nginx adds no header unless it is told to, but gives itself away by speaking HTTP/1.0.
  if (httpVersion === '1.0' || rawHeaders.some((name, at) => at % 2 === 0 && PROXY_HEADER.test(name))) return false
  // Another site can point its own name at this machine, and a proxy's port is another site.
  const host = LOOPBACK_HOST.exec(hostOf(headers))
  return host !== null && Number(host[1] ?? ('encrypted' in socket ? 443 : 80)) === socket.localPort
}

/** Whether a browser has sent it for a page of another origin, which another port of this machine is too. */
function isForOtherSite({ headers, protocol }: FastifyRequest): boolean {
  const { origin, referer, 'sec-fetch-site': site = 'none' } = headers
  const own = `${protocol}://${hostOf(headers)}`
  return (
    (site !== 'same-origin' && site !== 'none') ||
    (origin !== undefined && origin !== own) ||
    (referer !== undefined && !`${referer}/`.startsWith(`${own}/`))
  )
}

/** Whether a request may have what is exposed on loopback only. */
export function isLocal(request: FastifyRequest): boolean {
  return isFromThisMachine(request) && !isForOtherSite(request)
}

function hostOf(headers: FastifyRequest['headers']): string {
  return String(headers[':authority'] ?? headers.host)
}
