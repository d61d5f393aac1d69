import { ConfigurationProperties, Duration, Property } from 'vernal'

@ConfigurationProperties('vernal.task.scheduling.lock')
export class TaskLockProperties {
  @Property({
    enum: ['auto', 'sql', 'redis', 'memory'],
    doc: 'Where the locks of scheduled tasks are kept. `auto` takes a database server, then Redis, then a SQLite file.',
  })
  store: 'auto' | 'sql' | 'redis' | 'memory' = 'auto'

  @Property({
    doc: 'Keeps applications on one store apart. By default `vernal.application.name`, or the name in package.json.',
  })
  namespace?: string

  @Property({
    min: Duration.ofMillis(100),
    max: Duration.ofDays(1),
    doc: 'How long a task stays locked after its instance has died. A run that is alive renews it.',
  })
  lease: Duration = Duration.ofSeconds(30)

  @Property({ enum: ['always', 'never'], doc: 'Whether the table `vernal_task_lock` is created if it is missing.' })
  initializeSchema: 'always' | 'never' = 'always'
}
