import { Duration, Property } from 'vernal'

const PAUSE = { min: Duration.ofMillis(0), max: Duration.ofHours(1) }

class RetrySettings {
  @Property({ doc: 'Whether a listener that throws gets the message again before it goes to the dead-letter queue.' })
  enabled: boolean = true

  @Property({ format: 'int', min: 1, doc: 'How often a message is tried in all.' })
  maxAttempts: number = 3

  @Property({ format: 'nat', doc: 'How often it is tried after the first time. It overrides max-attempts.' })
  maxRetries?: number

  @Property({ ...PAUSE, doc: 'The pause after the first failure.' })
  initialInterval: Duration = Duration.ofSeconds(1)

  @Property({ min: 1, doc: 'What each further pause is multiplied by.' })
  multiplier: number = 2

  @Property({ ...PAUSE, doc: 'The longest pause.' })
  maxInterval: Duration = Duration.ofSeconds(10)
}

/** The keys that the listeners of every broker have. A broker's starter nests this class in its properties. */
export class ListenerSettings {
  @Property({ doc: 'Whether this instance runs its listeners. Without them it can still send.' })
  autoStartup: boolean = true

  @Property({
    format: 'int',
    min: 1,
    doc: 'How many messages each listener handles at a time. One keeps them in order.',
  })
  concurrency: number = 1

  @Property({
    format: 'int',
    min: 1,
    max: 65535,
    doc: 'How many messages are fetched ahead, for each that is handled at a time.',
  })
  prefetch: number = 250

  retry = new RetrySettings()
}
