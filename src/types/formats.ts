import { isIPv4, isIPv6 } from 'node:net'

const EMAIL =
  /^[^\s\p{Cc}@<>()[\]\\,;:".]+(\.[^\s\p{Cc}@<>()[\]\\,;:".]+)*@[\p{L}\p{N}]+(-+[\p{L}\p{N}]+)*(\.[\p{L}\p{N}]+(-+[\p{L}\p{N}]+)*)*$/u
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i
const TIME = /^([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d+)?(z|[+-]([01]\d|2[0-3]):[0-5]\d)$/i
const LABEL = /^(?!-)[a-z\d-]{1,63}(?<!-)$/i

function isDay(text: string): boolean {
  // Date rolls 31 February over into March.
  return /^\d{4}-\d\d-\d\d$/.test(text) && new Date(text).getUTCDate() === Number(text.slice(8))
}

function isHostName(text: string): boolean {
  const name = text.replace(/\.$/, '')
  return name.length <= 253 && name.split('.').every((label) => LABEL.test(label))
}

/** The values of `@format` that are checked, each with what it asks for. */
export const FORMATS: ReadonlyMap<string, readonly [noun: string, test: (text: string) => boolean]> = new Map([
  ['email', ['an email address', (text: string): boolean => text.length <= 254 && EMAIL.test(text)]],
  ['uuid', ['a UUID', (text): boolean => UUID.test(text)]],
  ['uri', ['a URI', (text): boolean => /^[!-~]+$/.test(text) && URL.canParse(text)]],
  ['hostname', ['a host name', isHostName]],
  ['ipv4', ['an IPv4 address', isIPv4]],
  ['ipv6', ['an IPv6 address', (text): boolean => isIPv6(text) && !text.includes('%')]],
  ['date', ['a date such as 2030-01-31', isDay]],
  ['time', ['a time such as 09:30:00Z', (text): boolean => TIME.test(text)]],
  [
    'date-time',
    [
      'a date and time such as 2030-01-31T09:30:00Z',
      (text): boolean => isDay(text.slice(0, 10)) && /t/i.test(text.charAt(10)) && TIME.test(text.slice(11)),
    ],
  ],
])
