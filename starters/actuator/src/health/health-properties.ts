import { ConfigurationProperties, DataSize, Duration, Property } from 'vernal'
import { AccessSettings, SHOW_CHOICES, type Show } from '../endpoint/endpoint-properties.js'

class Status {
  @Property({ type: [String], minItems: 1, doc: 'The statuses from worst to best. The worst that occurs is reported.' })
  order: string[] = ['DOWN', 'OUT_OF_SERVICE', 'UP', 'UNKNOWN']

  @Property({
    type: { map: Number },
    format: 'int',
    min: 200,
    max: 599,
    doc: 'HTTP statuses by health status. Any other gives 200.',
  })
  httpMapping: Record<string, number> = { down: 503, 'out-of-service': 503 }
}

export class GroupSettings {
  @Property({ type: [String], doc: 'The components in the group. All by default.' })
  include?: string[]

  @Property({ type: [String], doc: 'The components to leave out.' })
  exclude: string[] = []

  @Property({ enum: SHOW_CHOICES, doc: 'Who sees details. By default as for the endpoint; for a probe, nobody.' })
  showDetails?: Show

  @Property({ enum: SHOW_CHOICES, doc: 'Who sees the components. By default those who see details.' })
  showComponents?: Show

  @Property({ type: [String], doc: "The roles for `when-authorized`. By default the endpoint's." })
  roles?: string[]
}

class Probes {
  @Property({ doc: 'Whether there are `liveness` and `readiness` groups.' })
  enabled: boolean = true
}

@ConfigurationProperties('management.endpoint.health')
export class HealthProperties extends AccessSettings {
  @Property({ enum: SHOW_CHOICES, doc: 'Who sees the details of each component.' })
  showDetails: Show = 'never'

  @Property({
    enum: SHOW_CHOICES,
    doc: 'Who sees the components and their statuses. By default those who see details.',
  })
  showComponents?: Show

  @Property({ type: [String], doc: 'For `when-authorized`, the roles of which a user needs one. Any user by default.' })
  roles: string[] = []

  @Property({
    min: Duration.ofMillis(1),
    max: Duration.ofHours(1),
    doc: 'How long a `HealthIndicator` may take before it counts as `DOWN`.',
  })
  timeout: Duration = Duration.ofSeconds(5)

  @Property({ type: { map: GroupSettings }, doc: 'Sets of components with a path of their own, by name.' })
  group: Record<string, GroupSettings> = {}

  @Property({ doc: 'Whether a group that names an unknown component stops start-up.' })
  validateGroupMembership: boolean = true

  status = new Status()
  probes = new Probes()
}

@ConfigurationProperties('management.health.ping')
export class PingProperties {
  @Property({ doc: 'Whether health has the `ping` component, which is always up.' })
  enabled: boolean = true
}

@ConfigurationProperties('management.health.diskspace')
export class DiskSpaceProperties {
  @Property({ doc: 'Whether health has the `diskSpace` component.' })
  enabled: boolean = true

  @Property({ doc: 'A path on the disk to watch. Relative to the application.' })
  path: string = '.'

  @Property({ min: DataSize.ofBytes(0), doc: 'The least free space that counts as up.' })
  threshold: DataSize = DataSize.ofMegabytes(10)
}
