import { ConfigurationProperties, Duration, Property } from 'vernal'

/** Timers cannot wait much longer. */
const LONGEST = Duration.ofDays(24)

export class PoolProperties {
  @Property({ format: 'int', min: 1, doc: 'The most connections to a server. SQLite always has one.' })
  maxSize: number = 10

  @Property({ min: Duration.ofMillis(1), max: LONGEST, doc: 'How long a query waits for a connection.' })
  connectionTimeout: Duration = Duration.ofSeconds(10)

  @Property({ min: Duration.ofMillis(0), max: LONGEST, doc: 'How long an unused connection is kept. 0 is for ever.' })
  idleTimeout: Duration = Duration.ofMinutes(1)

  @Property({
    min: Duration.ofMillis(0),
    max: LONGEST,
    doc: 'The age at which a connection is replaced, once it is free. 0 is never.',
  })
  maxLifetime: Duration = Duration.ofMinutes(30)
}

@ConfigurationProperties('vernal.datasource')
export class DataSourceProperties {
  @Property({
    doc: 'A postgres://, mysql:// or sqlite: URL, with or without jdbc: in front. Without one, SQLite in memory.',
  })
  url: string = ''

  @Property({ doc: 'The user, unless the URL names one.' })
  username: string = ''

  @Property({ secret: true, doc: 'The password, unless the URL has one.' })
  password: string = ''

  @Property({
    min: Duration.ofMillis(0),
    max: LONGEST,
    doc: 'How long a query waits for the answer of a server. 0 is for ever. Migrations and scripts have no limit.',
  })
  queryTimeout: Duration = Duration.ofSeconds(30)

  @Property({
    enum: ['driver', 'portable'],
    doc: '`portable` gives the same booleans, numbers and JSON on every database, and dates on SQLite. It is the default in edition 2.',
  })
  values: 'driver' | 'portable' = 'driver'

  @Property({
    enum: ['local', 'utc'],
    doc: "The zone of a server's dates that have none, and with `utc` of its sessions too. `utc` in edition 2.",
  })
  timeZone: 'local' | 'utc' = 'local'

  @Property({
    format: 'int',
    min: 500,
    max: 599,
    doc: 'The HTTP status when the database is away or too slow. 503 in edition 2.',
  })
  outageStatus: number = 500

  pool: PoolProperties = new PoolProperties()
}
