import { ConfigurationProperties, DataSize, Duration, Property } from 'vernal'
import { PLAIN_PATH } from '../../http/outer-path.js'
import { checkNetwork, PRIVATE_NETWORKS } from '../../server/proxies.js'
import { CompressionSettings } from './compression-settings.js'
import { ErrorSettings } from './error-properties.js'
import { SessionSettings } from './session-settings.js'
import { SslSettings } from './ssl-settings.js'

/** Timers take no more than about 24 days. */
const TIMER = { min: Duration.ofMillis(0), max: Duration.ofDays(24) }

export function checkBasePath(path: string): string | undefined {
  return PLAIN_PATH.test(path) ? undefined : 'expected a path such as /shop'
}

class Http2Settings {
  @Property({ doc: 'Whether HTTP/2 is offered beside HTTP/1.1. It needs `server.ssl`.' })
  enabled: boolean = false
}

class AccessLogSettings {
  @Property({ doc: 'Whether each request is logged, by the logger `vernal.web.access`.' })
  enabled: boolean = false
}

@ConfigurationProperties('server')
export class ServerProperties {
  @Property({ format: 'port', doc: 'The port to listen on. 0 takes any free one.' })
  port: number = 8080

  @Property({ doc: 'The address to listen on. By default all of them.' })
  address?: string

  @Property({ validate: checkBasePath, doc: 'A path that the whole application lives below, such as `/shop`.' })
  contextPath: string = ''

  @Property({ pattern: /^[ -~]*$/, doc: 'The value of the Server response header. By default none is sent.' })
  serverHeader?: string

  @Property({
    enum: ['none', 'native', 'framework'],
    doc: '`native` believes X-Forwarded-For, -Proto, -Host and -Port from trusted proxies, and `framework` also Forwarded and X-Forwarded-Prefix. By default `native` on Kubernetes and Heroku, and `none` elsewhere.',
  })
  forwardHeadersStrategy?: 'none' | 'native' | 'framework'

  @Property({
    type: [String],
    validate: (networks: string[]) => networks.map(checkNetwork).find(Boolean),
    doc: 'The addresses and networks whose forwarding headers are believed.',
  })
  trustedProxies: string[] = [...PRIVATE_NETWORKS]

  @Property({
    ...TIMER,
    doc: 'How long a client may take over its headers, or stall while it sends a body or reads a response. 0 is no limit.',
  })
  connectionTimeout: Duration = Duration.ofSeconds(60)

  @Property({ ...TIMER, doc: 'How long a client may take to send a whole request over HTTP/1.1. 0 is no limit.' })
  requestTimeout: Duration = Duration.ofMinutes(5)

  @Property({ ...TIMER, doc: "How long an idle connection stays open. Keep it above your proxy's. 0 is no limit." })
  keepAliveTimeout: Duration = Duration.ofSeconds(72)

  @Property({
    min: DataSize.ofKilobytes(1),
    max: DataSize.ofMegabytes(15),
    doc: 'The most that the request line and headers may take together.',
  })
  maxHttpRequestHeaderSize: DataSize = DataSize.ofKilobytes(16)

  @Property({ min: DataSize.ofBytes(1), doc: 'The largest request body, apart from uploaded files.' })
  maxRequestBodySize: DataSize = DataSize.ofMegabytes(1)

  @Property({ enum: ['graceful', 'immediate'], doc: 'Whether requests in flight may finish at shutdown.' })
  shutdown: 'graceful' | 'immediate' = 'graceful'

  @Property({
    ...TIMER,
    doc: 'How long new requests are still served after shutdown has begun, so that a load balancer can notice. It counts towards `vernal.lifecycle.timeout-per-shutdown-phase`.',
  })
  shutdownDelay: Duration = Duration.ofMillis(0)

  compression = new CompressionSettings()
  ssl = new SslSettings()
  http2 = new Http2Settings()
  accesslog = new AccessLogSettings()
  error = new ErrorSettings()
  session = new SessionSettings()
}
