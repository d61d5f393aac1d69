import { ListenerSettings } from '@vernal/starter-messaging'
import { ClientSslSettings, ConfigurationProperties, Duration, Property } from 'vernal'
import { parseAddress } from './rabbit-address.js'

function addressProblem(addresses: readonly string[]): string | undefined {
  try {
    addresses.forEach(parseAddress)
    return undefined
  } catch (error) {
    return (error as Error).message
  }
}

class Listeners {
  simple = new ListenerSettings()
}

class TemplateSettings {
  @Property({ doc: 'Whether `publish()` rejects a message that no queue takes.' })
  mandatory: boolean = true
}

@ConfigurationProperties('vernal.rabbitmq')
export class RabbitProperties {
  @Property({
    type: [String],
    secret: true,
    validate: addressProblem,
    doc: 'The brokers to try in turn, each as `host:port` or `amqp://user:password@host:port/virtual-host`. It overrides host and port.',
  })
  addresses: string[] = []

  @Property({ minLength: 1, doc: 'The broker.' })
  host: string = 'localhost'

  @Property({ format: 'port', min: 1, doc: 'Its port. By default 5672, or 5671 with TLS.' })
  port?: number

  @Property({ doc: 'The user to log in as.' })
  username: string = 'guest'

  @Property({ doc: "That user's password. By default `guest`, as on a new broker." })
  password?: string

  @Property({ minLength: 1, doc: 'The virtual host.' })
  virtualHost: string = '/'

  @Property({ min: Duration.ofMillis(1), max: Duration.ofDays(24), doc: 'How long one attempt to connect may take.' })
  connectionTimeout: Duration = Duration.ofSeconds(5)

  @Property({
    unit: 's',
    min: Duration.ofSeconds(1),
    max: Duration.ofHours(18),
    doc: 'How often each side shows that it is there. A connection that is silent for twice as long is opened anew.',
  })
  requestedHeartbeat: Duration = Duration.ofSeconds(30)

  @Property({ doc: 'Whether `Queue`, `Exchange` and `Binding` beans are declared on the broker.' })
  dynamic: boolean = true

  ssl = new ClientSslSettings()
  listener = new Listeners()
  template = new TemplateSettings()
}

@ConfigurationProperties('management.health.rabbit')
export class RabbitHealthProperties {
  @Property({ doc: 'Whether the health endpoint checks RabbitMQ.' })
  enabled: boolean = true
}
