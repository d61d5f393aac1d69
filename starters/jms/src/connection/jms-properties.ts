import { ListenerSettings } from '@vernal/starter-messaging'
import { ClientSslSettings, ConfigurationProperties, Duration, Property } from 'vernal'
import { isOpenWireUrl, parseBrokerUrl } from './broker-url.js'

const TIMER_RANGE = { min: Duration.ofMillis(1), max: Duration.ofDays(1) }

/** An OpenWire URL gets a report of its own. */
function urlProblem(url: string): string | undefined {
  try {
    if (!isOpenWireUrl(url)) parseBrokerUrl(url)
    return undefined
  } catch (error) {
    return (error as Error).message
  }
}

@ConfigurationProperties('vernal.activemq')
export class ActiveMqProperties {
  @Property({
    secret: true,
    validate: urlProblem,
    doc: 'The broker, as `stomp://host:port` or `stomp+ssl://host:port`, or several to try in turn, as `failover:(a,b)`. By default `stomp://localhost:61613`.',
  })
  brokerUrl?: string

  @Property({ doc: 'The user to log in as.' })
  user?: string

  @Property({ doc: "That user's password." })
  password?: string

  @Property({ ...TIMER_RANGE, doc: 'How long one attempt to connect may take.' })
  connectionTimeout: Duration = Duration.ofSeconds(5)

  @Property({ ...TIMER_RANGE, doc: 'How long shutdown waits for the broker to take the last acknowledgements.' })
  closeTimeout: Duration = Duration.ofSeconds(5)

  @Property({
    ...TIMER_RANGE,
    min: Duration.ofMillis(100),
    doc: 'How often each side shows that it is there. A connection that is silent for three times as long is opened anew.',
  })
  heartbeat: Duration = Duration.ofSeconds(10)

  ssl = new ClientSslSettings()
}

class JmsListenerSettings extends ListenerSettings {
  @Property({ format: 'int', min: 1, doc: "Spring's key. It overrides concurrency." })
  minConcurrency?: number

  @Property({ format: 'int', min: 1, doc: "Spring's key. It overrides concurrency and min-concurrency." })
  maxConcurrency?: number
}

@ConfigurationProperties('vernal.jms')
export class JmsProperties {
  @Property({ doc: 'Whether a destination is a topic, and not a queue, unless its option `topic` says so.' })
  pubSubDomain: boolean = false

  @Property({ minLength: 1, doc: 'Whose durable subscriptions these are. Only one connection at a time can have it.' })
  clientId?: string

  @Property({ doc: 'Whether a listener of a topic that names no subscription has a durable one too.' })
  subscriptionDurable: boolean = false

  listener = new JmsListenerSettings()
}

@ConfigurationProperties('management.health.jms')
export class JmsHealthProperties {
  @Property({ doc: 'Whether the health endpoint checks ActiveMQ.' })
  enabled: boolean = true
}
