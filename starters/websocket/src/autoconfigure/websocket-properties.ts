import { ConfigurationProperties, DataSize, Duration, Property } from 'vernal'
import { originOf } from '../server/origins.js'

/** Node's timers and ws's size limit are 32-bit numbers. */
const INTERVAL = { type: Duration, min: Duration.ofMillis(0), max: Duration.ofHours(24) } as const
const SIZE = { type: DataSize, min: DataSize.ofKilobytes(1), max: DataSize.ofMegabytes(256) } as const

function checkOrigins(origins: string | readonly string[]): string | undefined {
  const isValid = [origins].flat().every((each) => each === '*' || originOf(each) !== undefined)
  return isValid ? undefined : 'expected origins such as https://app.example.com, with no path or wildcard, or * alone'
}

class RedisSettings {
  @Property({ doc: 'Whether broadcasts go through Redis, if its starter is there.' })
  enabled: boolean = true

  @Property({ type: String, doc: "By default the application's name, `:websocket:` and the number of the database." })
  channel?: string
}

@ConfigurationProperties('vernal.websocket')
export class WebSocketProperties {
  @Property({
    type: [String],
    validate: checkOrigins,
    doc: "The other origins whose pages may connect, with their users' cookies. `*` is every origin.",
  })
  allowedOrigins: string[] = []

  @Property({ ...SIZE, doc: 'The largest message that a client may send. A larger one closes its socket with 1009.' })
  maxMessageSize: DataSize = DataSize.ofKilobytes(64)

  @Property({
    ...SIZE,
    doc: 'How much may wait for a client that reads slowly, before its socket is closed with 1013.',
  })
  maxBacklog: DataSize = DataSize.ofMegabytes(4)

  @Property({
    ...INTERVAL,
    doc: 'How often a client is pinged. One that is silent until the next is dropped. 0 is never.',
  })
  heartbeatInterval: Duration = Duration.ofSeconds(25)

  @Property({ ...INTERVAL, doc: "How often a signed-in socket's HTTP session is looked for. 0 is never." })
  loginCheckInterval: Duration = Duration.ofSeconds(10)

  @Property({
    ...INTERVAL,
    min: Duration.ofMillis(1),
    doc: 'How long a client has to answer a close before it is dropped.',
  })
  closeTimeout: Duration = Duration.ofSeconds(2)

  redis = new RedisSettings()
}
