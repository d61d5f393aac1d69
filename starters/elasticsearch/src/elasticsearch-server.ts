import { errors } from '@elastic/elasticsearch'
import type { ServerKind } from 'vernal'

export const PREFIX = 'vernal.elasticsearch'

/** The body of an answer is left out, since a proxy's may be a whole page, or quote the request's login. */
export function reasonOf(error: unknown): string {
  if (error instanceof errors.ResponseError) {
    const type: unknown = error.body?.error?.type
    return `status ${error.statusCode}${typeof type === 'string' ? ` (${type})` : ''}`
  }
  if (error instanceof errors.ProductNotSupportedError) return 'its answer has no X-Elastic-Product header'
  // The local port differs each time, and would make each failure of an outage a new reason.
  return String(Object(error).message || error).replace(/ - Local: .*| \(http.*/s, '')
}

export const ELASTICSEARCH: ServerKind = {
  name: 'Elasticsearch',
  prefix: PREFIX,
  reasonOf,
  refusals: [
    {
      code: 'ELASTICSEARCH_LOGIN_REFUSED',
      matches: /^status 40[13]/,
      problem: 'wants a login that it knows',
      keys: ['uris', 'username', 'password', 'api-key'],
      fix: `Give one in ${PREFIX}.username and ${PREFIX}.password, or set ${PREFIX}.api-key to the encoded form of a key.`,
    },
    {
      code: 'ELASTICSEARCH_UNSUPPORTED',
      matches: /^status (40[046])|X-Elastic-Product/,
      problem: 'does not answer as Elasticsearch 9 does',
      keys: ['uris', 'path-prefix'],
      fix: `Check ${PREFIX}.uris and ${PREFIX}.path-prefix. The client works with neither earlier versions nor OpenSearch.`,
    },
  ],
  unreachable: {
    code: 'ELASTICSEARCH_UNREACHABLE',
    keys: ['uris'],
    fix: `Start the server, or set ${PREFIX}.uris to one that runs. One with TLS, as a new one has, needs https://, and one without http://.`,
  },
}
