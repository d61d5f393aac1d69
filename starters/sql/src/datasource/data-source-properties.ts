import { ConfigurationProperties, Duration, Property } from 'vernal'

/** Timers cannot wait much longer. */
const LONGEST = Duration.ofDays(24)

class PoolProperties {
  @Property({ format: 'int', min: 1, doc: 'The most connections to a server. SQLite always has one.' })
  maxSize: number = 10

  @Property({ min: Duration.ofMillis(1), max: LONGEST, doc: 'How long a query waits for a connection.' })
  connectionTimeout: Duration = Duration.ofSeconds(10)

  @Property({ min: Duration.ofMillis(0), max: LONGEST, doc: 'How long an unused connection is kept. 0 is for ever.' })
  idleTimeout: Duration = Duration.ofMinutes(1)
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

  pool: PoolProperties = new PoolProperties()
}
