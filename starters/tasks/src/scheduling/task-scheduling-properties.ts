import { ConfigurationProperties, Property } from 'vernal'

@ConfigurationProperties('vernal.task.scheduling')
export class TaskSchedulingProperties {
  @Property({ doc: 'Whether this instance runs its `@Scheduled` methods when they are due.' })
  enabled: boolean = true
}
