import { ConfigurationProperties, DataSize, Duration, Property } from 'vernal'
import type { BackendName } from '../backends/backend.js'

/** Timers cannot wait much longer. */
const LONGEST = Duration.ofDays(24)

export class WorkerProperties {
  @Property({ doc: 'Whether this instance runs jobs. With `false` it only enqueues them.' })
  enabled: boolean = true

  @Property({
    min: Duration.ofSeconds(1),
    max: LONGEST,
    doc: 'How long a worker may be silent, as after a kill or with a blocked event loop, before its jobs go to another.',
  })
  stallTimeout: Duration = Duration.ofSeconds(30)

  @Property({ format: 'nat', doc: 'How often a job may lose its worker. Once more, and it goes to the failed set.' })
  maxStalls: number = 10

  @Property({
    min: Duration.ofMillis(0),
    max: LONGEST,
    doc: 'How long running jobs may go on at shutdown before their signal is aborted.',
  })
  shutdownGrace: Duration = Duration.ofSeconds(20)
}

@ConfigurationProperties('vernal.jobs')
export class JobsProperties {
  @Property({
    enum: ['auto', 'redis', 'postgresql', 'in-process'],
    doc: 'Where jobs are kept. `auto` takes Redis, or else PostgreSQL, and stays with PostgreSQL once that has had jobs.',
  })
  backend: BackendName | 'auto' = 'auto'

  @Property({
    validate: (name: string) =>
      /^(?!pg(-|$))[a-z][a-z0-9-]{0,49}$/.test(name)
        ? undefined
        : 'expected up to 50 small letters, digits and dashes, such as my-shop, and not pg as the first word',
    doc: 'Keeps applications on one server apart. Keys in Redis start with `<it>:jobs`, and the schema is `<it>_jobs`.',
  })
  namespace: string = 'vernal'

  @Property({
    enum: ['always', 'never'],
    doc: "Whether the outbox's table and PostgreSQL's schema for jobs are created where they are missing.",
  })
  initializeSchema: 'always' | 'never' = 'always'

  @Property({ min: Duration.ofMillis(1), max: LONGEST, doc: 'How long `enqueue()` and its kin wait for the server.' })
  timeout: Duration = Duration.ofSeconds(10)

  @Property({ min: DataSize.ofBytes(1), doc: 'The largest payload, as it is stored.' })
  maxPayloadSize: DataSize = DataSize.ofMegabytes(1)

  @Property({ format: 'nat', doc: 'How many completed jobs of each type the server keeps.' })
  keepCompleted: number = 100

  @Property({
    min: Duration.ofMillis(10),
    max: LONGEST,
    doc: 'How often the outbox is searched for jobs that a kill or an outage has left there.',
  })
  sweepInterval: Duration = Duration.ofSeconds(5)

  worker = new WorkerProperties()
}
