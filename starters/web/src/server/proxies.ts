import type { IncomingHttpHeaders } from 'node:http'
import { BlockList, isIP } from 'node:net'
import type { onRequestHookHandler } from 'fastify'
import { addOuterPath } from '../http/outer-path.js'

export type Trust = (address: string | undefined) => boolean

export const PRIVATE_NETWORKS: readonly string[] = [
  '127.0.0.0/8',
  '10.0.0.0/8',
  '172.16.0.0/12',
  '192.168.0.0/16',
  '169.254.0.0/16',
  '100.64.0.0/10',
  '::1',
  'fc00::/7',
  'fe80::/10',
]

const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIP(address) === 6 ? 'ipv6' : 'ipv4')

export function checkNetwork(text: string): string | undefined {
  // Node takes 15 ms to compile its pattern for IPv6, which every start would pay for the defaults.
  if (PRIVATE_NETWORKS.includes(text)) return undefined
  const [, address = '', bits = '0'] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(text) ?? []
  const isValid = isIP(address) !== 0 && Number(bits) <= (isIP(address) === 6 ? 128 : 32)
  return isValid ? undefined : 'expected an IP address, or a network such as 10.0.0.0/8'
}

export function trusting(networks: readonly string[]): Trust {
  const list = new BlockList()
  for (const [address = '', bits] of networks.map((network) => network.split('/'))) {
    if (bits === undefined) list.addAddress(address, familyOf(address))
    else list.addSubnet(address, Number(bits), familyOf(address))
  }
  return (address = '') => isIP(address) !== 0 && list.check(address, familyOf(address))
}

/** Reads the two headers that Fastify's `trustProxy` does not: `Forwarded` and `X-Forwarded-Prefix`. */
export function readingForwarded(trusts: Trust): onRequestHookHandler {
  return ({ raw }, _reply, done) => {
    const { headers } = raw
    if (!trusts(raw.socket.remoteAddress)) return done()
    if (headers.forwarded) Object.assign(headers, translate(headers.forwarded))
    const prefix = headers['x-forwarded-prefix']
    if (prefix) addOuterPath(raw, String(prefix))
    // A method override sends the request through this hook again.
    delete headers['x-forwarded-prefix']
    done()
  }
}

/** As with the older headers, the scheme and host are those that the nearest proxy gave. */
function translate(forwarded: string): IncomingHttpHeaders {
  // Split at every comma: a client's unclosed quote must not swallow what the proxy appended.
  const hops = forwarded.split(',')
  const read = (hop: string | undefined, name: string): string | undefined =>
    hop
      ?.split(';')
      .map((pair) => pair.trim().split('='))
      .find(([key]) => key?.toLowerCase() === name)?.[1]
      ?.replaceAll('"', '')
  const withoutPort = (node: string): string => /^\[(.*)\]/.exec(node)?.[1] ?? node.replace(/^([^:]*):[^:]*$/, '$1')
  const [proto, host] = [read(hops.at(-1), 'proto'), read(hops.at(-1), 'host')]
  return {
    ...(read(hops.at(-1), 'for') && {
      'x-forwarded-for': hops.map((hop) => withoutPort(read(hop, 'for') ?? 'unknown')).join(', '),
    }),
    ...(proto && { 'x-forwarded-proto': proto.toLowerCase() }),
    ...(host && { 'x-forwarded-host': host }),
  }
}
