import { BlockList, isIP } from 'node:net'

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
