import { ConfigurationProperties, Duration, Property } from 'vernal'

class Distribution {
  @Property({
    type: { map: [Duration] },
    min: Duration.ofMillis(0),
    doc: 'The buckets of histograms of seconds, by dotted name, as in `http.server.requests: 50ms,1s`.',
  })
  slo: Record<string, Duration[]> = {}
}

@ConfigurationProperties('management.metrics')
export class MetricsProperties {
  @Property({
    type: { map: String },
    validate: (tags: Record<string, string>) =>
      Object.keys(tags).every((name) => /^[a-zA-Z][\w.-]*$/.test(name))
        ? undefined
        : 'expected names that start with a letter, and have letters, digits, "_", "." and "-"',
    doc: 'Labels to add to every metric. A dot or dash in a name becomes `_`.',
  })
  tags: Record<string, string> = {}

  distribution = new Distribution()
}
