import type { IncomingHttpHeaders } from 'node:http'
import type { onRequestHookHandler } from 'fastify'
import { addOuterPath } from '../http/outer-path.js'
import type { Trust } from './proxies.js'

const USUAL_PORTS: Readonly<Record<string, string>> = { http: '80', https: '443' }
const PORT_AT_END = /:\d*$/

/**
 * Leaves the forwarding headers as Fastify's `trustProxy` needs them: addresses without ports, one scheme and one host.
 * `readsAll` adds `Forwarded` and `X-Forwarded-Prefix`. A method override sends a request through this hook again.
 */
export function readingForwarded(trusts: Trust, readsAll: boolean): onRequestHookHandler {
  return ({ raw }, _reply, done) => {
    const { headers } = raw
    if (!trusts(raw.socket.remoteAddress)) return done()
    normalize(headers, trusts)
    if (!readsAll) return done()
    if (headers.forwarded) Object.assign(headers, translate(headers.forwarded, trusts))
    const prefix = headers['x-forwarded-prefix']
    if (prefix) addOuterPath(raw, String(prefix))
    delete headers['x-forwarded-prefix']
    done()
  }
}

function normalize(headers: IncomingHttpHeaders, trusts: Trust): void {
  const addresses = listOf(headers['x-forwarded-for']).map(withoutPort)
  if (addresses.length > 0) headers['x-forwarded-for'] = addresses.join(', ')
  // The first is the client's own. Whoever forges it only has their own request sent in the clear.
  const scheme = listOf(headers['x-forwarded-proto'])[0]?.toLowerCase()
  if (scheme) headers['x-forwarded-proto'] = scheme

  // A forged host or port would end up in links, so only what trusted proxies have added counts.
  const added = addresses.length > 1 ? addresses.length - clientIndex(addresses, trusts) : 1
  const [host] = listOf(headers['x-forwarded-host']).slice(-added)
  const [port = ''] = listOf(headers['x-forwarded-port']).slice(-added)
  if (host) headers['x-forwarded-host'] = host
  const named = host ?? headers.host ?? headers[':authority']
  if (!named || (host && PORT_AT_END.test(host)) || !/^[1-9]\d{0,4}$/.test(port) || Number(port) > 65535) return
  // A proxy behind the one that ends TLS gives its own port 80, whatever the scheme.
  const isUsual = port === USUAL_PORTS.http || port === USUAL_PORTS[scheme ?? 'http']
  headers['x-forwarded-host'] = String(named).replace(PORT_AT_END, '') + (isUsual ? '' : `:${port}`)
}

/** The scheme and host are those that the outermost trusted proxy gave. */
function translate(forwarded: string, trusts: Trust): IncomingHttpHeaders {
  // Split at every comma: a client's unclosed quote must not swallow what the proxy appended.
  const hops = forwarded.split(',')
  const read = (hop: string | undefined, name: string): string | undefined =>
    hop
      ?.split(';')
      .map((pair) => pair.trim().split('='))
      .find(([key]) => key?.toLowerCase() === name)?.[1]
      ?.replaceAll('"', '')
  const addresses = hops.map((hop) => withoutPort(read(hop, 'for') ?? 'unknown'))
  const trusted = hops.slice(clientIndex(addresses, trusts))
  const [proto, host] = ['proto', 'host'].map((name) => trusted.map((hop) => read(hop, name)).find(Boolean))
  return {
    ...(read(hops.at(-1), 'for') && { 'x-forwarded-for': addresses.join(', ') }),
    ...(proto && { 'x-forwarded-proto': proto.toLowerCase() }),
    ...(host && { 'x-forwarded-host': host }),
  }
}

function clientIndex(addresses: readonly string[], trusts: Trust): number {
  return Math.max(
    0,
    addresses.findLastIndex((address) => !trusts(address)),
  )
}

function listOf(header: string | string[] | undefined): string[] {
  if (!header) return []
  return String(header)
    .split(',')
    .map((each) => each.trim())
    .filter(Boolean)
}

function withoutPort(node: string): string {
  return /^\[(.*)\]/.exec(node)?.[1] ?? node.replace(/^([^:]*):[^:]*$/, '$1')
}
