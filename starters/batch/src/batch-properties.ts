import { ConfigurationProperties, Duration, Property } from 'vernal'

class JobSettings {
  @Property({
    doc: 'The job to run at start-up, after which the process ends. It opens no port, and runs no schedule.',
  })
  name?: string

  @Property({ doc: 'Whether that run abandons the checkpoints for its parameters, and starts from the beginning.' })
  fresh: boolean = false
}

@ConfigurationProperties('vernal.batch')
export class BatchProperties {
  job = new JobSettings()

  @Property({
    enum: ['always', 'never'],
    doc: 'Whether the tables for locks and checkpoints are created, if there is a job and they are missing.',
  })
  initializeSchema: 'always' | 'never' = 'always'

  @Property({
    min: Duration.ofMillis(100),
    max: Duration.ofDays(1),
    doc: 'How long a run may be silent, as after a kill, before another can take its job over.',
  })
  lease: Duration = Duration.ofSeconds(10)

  @Property({
    min: Duration.ofMillis(1),
    max: Duration.ofDays(1),
    doc: "How often a step's progress is logged, where there is no terminal to show it.",
  })
  progressInterval: Duration = Duration.ofSeconds(10)
}
