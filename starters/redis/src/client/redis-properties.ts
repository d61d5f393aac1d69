import { ClientSslSettings, ConfigurationProperties, Duration, Property } from 'vernal'
import { DEFAULT_PORT, parseRedisUrl } from './redis-url.js'

/** Node's timers take a longer delay for 1 ms. */
const TIMER_RANGE = { min: Duration.ofMillis(1), max: Duration.ofDays(24) }

function urlProblem(text: string): string | undefined {
  try {
    if (text) parseRedisUrl(text)
    return undefined
  } catch (error) {
    return (error as Error).message
  }
}

@ConfigurationProperties('vernal.data.redis')
export class RedisProperties {
  @Property({
    secret: true,
    validate: urlProblem,
    doc: 'Such as `redis://user:password@host:6379/0`. It overrides host and port, and whatever else it names.',
  })
  url?: string

  @Property({ minLength: 1, doc: 'The server.' })
  host: string = 'localhost'

  @Property({ format: 'port', doc: 'Its port.' })
  port: number = DEFAULT_PORT

  @Property({ doc: 'The user to log in as, on a server with access control lists.' })
  username?: string

  @Property({ doc: 'The password to log in with.' })
  password?: string

  @Property({ format: 'nat', doc: 'The number of the database.' })
  database: number = 0

  @Property({ pattern: /^[!-~]*$/, doc: 'The name that `CLIENT LIST` shows for the connection. It has no spaces.' })
  clientName?: string

  @Property({ ...TIMER_RANGE, doc: 'How long a command waits for its answer before it fails.' })
  timeout: Duration = Duration.ofSeconds(2)

  @Property({ ...TIMER_RANGE, doc: 'How long one attempt to open the connection may take.' })
  connectTimeout: Duration = Duration.ofSeconds(5)

  ssl = new ClientSslSettings()
}
