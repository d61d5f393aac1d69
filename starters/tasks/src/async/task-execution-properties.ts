import { ConfigurationProperties, Property } from 'vernal'

@ConfigurationProperties('vernal.task.execution.pool')
export class TaskExecutionProperties {
  @Property({ format: 'int', min: 1, doc: 'How many calls of `@Async` methods run at once.' })
  coreSize: number = 8

  @Property({ format: 'nat', doc: 'How many further calls may wait. One more is rejected with a `TaskRejectedError`.' })
  queueCapacity: number = 10_000

  @Property({
    type: Number,
    format: 'int',
    min: 1,
    doc: 'How many calls run at once while the queue is full. By default `core-size`.',
  })
  maxSize?: number
}
