import { domainToASCII } from 'node:url'

const USUAL_PORTS: Readonly<Record<string, string>> = { http: '80', https: '443' }
const ORIGIN =
  /^(?:(?<scheme>[a-z*][a-z\d+.*-]*):\/\/)?(?<host>\[[\da-f:.]+\]|[^\s/?#@:[\]\\]*)(?::(?<ports>\d+|\*|\[(?:\*|\d+(?:\s*,\s*\d+)*)\]))?\/?$/i

/**
 * The source of a regular expression for an origin, which may have wildcards and a list of ports. In a pattern, a `*` may
 * also be nothing, or reach over the scheme and port.
 * @throws SyntaxError if no browser could send such an origin.
 */
export function originSource(written: string, isPattern: boolean): string {
  if (written === 'null') return written
  const { scheme, host, ports } = ORIGIN.exec(written)?.groups ?? {}
  if (host === undefined) throw new SyntaxError('an origin is a scheme, a host and a port, with no path')
  if (scheme === undefined && !host.startsWith('*')) throw new SyntaxError('it has no scheme, such as https://')
  if (host === '' && scheme !== 'file') throw new SyntaxError('it has no host')
  // Browsers send a name with other letters as Punycode.
  const name = host.replace(/[^.*]*[^\0-\x7f][^.*]*/g, domainToASCII)
  const literal = (text: string): string =>
    text.replace(/[^\w*]/g, '\\$&').replaceAll('*', isPattern ? '[\\w.:-]*' : '[\\w.-]+')
  return `${literal(scheme ?? '*')}://${literal(name)}${portSource(ports, scheme?.toLowerCase() ?? '')}`
}

/** Browsers leave a scheme's usual port out. */
function portSource(written: string | undefined, scheme: string): string {
  if (written === undefined) return ''
  if (written.includes('*')) return written === '*' ? ':\\d+' : '(:\\d+)?'
  return `(${(written.match(/\d+/g) ?? []).map((port) => (port === USUAL_PORTS[scheme] ? `(:${port})?` : `:${port}`)).join('|')})`
}
