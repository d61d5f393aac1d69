import { ConfigurationProperties, Duration, Property } from 'vernal'

const TIMER_RANGE = { min: Duration.ofMillis(1), max: Duration.ofDays(24) }

class OutboxSettings {
  @Property({ doc: 'Whether a message that is sent in a transaction is stored with it, and sent after the commit.' })
  enabled?: boolean

  @Property({
    minLength: 1,
    maxLength: 80,
    doc: "Tells this application's rows from those of others. By default, its name.",
  })
  namespace?: string

  @Property({ ...TIMER_RANGE, doc: 'How often the outbox is searched for what a kill or an outage has left.' })
  sweepInterval: Duration = Duration.ofSeconds(5)

  @Property({ enum: ['always', 'never'], doc: 'Whether the table is created if it is missing.' })
  initializeSchema: 'always' | 'never' = 'always'
}

@ConfigurationProperties('vernal.messaging')
export class MessagingProperties {
  @Property({ ...TIMER_RANGE, doc: "How long a send waits for a connection and for the broker's confirm." })
  sendTimeout: Duration = Duration.ofSeconds(10)

  @Property({ ...TIMER_RANGE, doc: 'How long shutdown waits for the messages that listeners are handling.' })
  shutdownGrace: Duration = Duration.ofSeconds(20)

  @Property({ doc: 'Whether the `TestBroker` bean stands in for every broker. `testApplication()` switches it on.' })
  testBroker: boolean = false

  outbox = new OutboxSettings()
}
