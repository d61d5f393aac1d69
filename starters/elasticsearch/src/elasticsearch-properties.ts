import { ClientSslSettings, ConfigurationProperties, Duration, Property } from 'vernal'
import { parseNodeUri } from './node-uri.js'

/** Node's timers take a longer delay for 1 ms. */
const TIMER_RANGE = { min: Duration.ofMillis(1), max: Duration.ofDays(24) }

function urisProblem(uris: readonly string[]): string | undefined {
  try {
    for (const uri of uris) parseNodeUri(uri)
    return undefined
  } catch (error) {
    return (error as Error).message
  }
}

@ConfigurationProperties('vernal.elasticsearch')
export class ElasticsearchProperties {
  @Property({
    type: [String],
    secret: true,
    minItems: 1,
    validate: urisProblem,
    doc: 'The nodes, which take requests in turn. By default `http://localhost:9200`.',
  })
  uris: string[] = ['http://localhost:9200']

  @Property({ doc: 'The user to log in as.' })
  username?: string

  @Property({ doc: 'The password to log in with.' })
  password?: string

  @Property({ pattern: /^\s*[!-~]*\s*$/, doc: 'An API key in its encoded form, in place of a user and password.' })
  apiKey?: string

  @Property({ pattern: /^[^\s?#]*$/, doc: 'A path to put before that of each request, as a proxy may need.' })
  pathPrefix?: string

  @Property({ ...TIMER_RANGE, doc: 'How long one attempt to connect may take, with its TLS handshake.' })
  connectionTimeout: Duration = Duration.ofSeconds(5)

  @Property({ ...TIMER_RANGE, doc: 'How long a node may stay silent before a request fails.' })
  socketTimeout: Duration = Duration.ofSeconds(30)

  ssl = new ClientSslSettings()
}

@ConfigurationProperties('management.health.elasticsearch')
export class ElasticsearchHealthProperties {
  @Property({ doc: 'Whether the health endpoint checks Elasticsearch.' })
  enabled: boolean = true
}
