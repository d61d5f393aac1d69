import { ConfigurationProperties, Duration, Property } from 'vernal'

const TIMER = { min: Duration.parse('1ms'), max: Duration.parse('1h') }

class Sampling {
  @Property({ min: 0, max: 1, doc: "The share of new traces that are recorded. A caller's decision is followed." })
  probability: number = 0.1
}

class OtlpSwitch {
  @Property({ doc: 'Whether spans are sent to the OTLP endpoint, if there is one.' })
  enabled: boolean = true
}

class ExportSwitch {
  @Property({ doc: 'Whether spans are exported at all. Ids in the log and in headers do not depend on it.' })
  enabled: boolean = true

  @Property()
  otlp: OtlpSwitch = new OtlpSwitch()
}

@ConfigurationProperties('management.tracing')
export class TracingProperties {
  @Property({ doc: 'Whether there are traces. Without them, the Tracer bean and @WithSpan do nothing.' })
  enabled: boolean = true

  @Property()
  sampling: Sampling = new Sampling()

  @Property()
  export: ExportSwitch = new ExportSwitch()
}

function problemWithEndpoint(text: string | undefined): string | undefined {
  if (!text) return undefined
  const url = URL.canParse(text) ? new URL(text) : undefined
  if (!url || !/^https?:$/.test(url.protocol)) return 'it must be a URL such as http://collector:4318/v1/traces'
  return url.username || url.password ? 'credentials belong in an Authorization header, not in the URL' : undefined
}

/** `Headers` would quote the value. */
function problemWithHeaders(headers: Record<string, string>): string | undefined {
  const bad = Object.entries(headers).find(
    ([name, value]) => !/^[\w!#$%&'*+.^`|~-]+$/.test(name) || /[^\t -~]/.test(value.trim()),
  )
  return bad && `${JSON.stringify(bad[0])} has a character in its name or value that a header cannot have`
}

class Otlp {
  @Property({
    type: String,
    validate: problemWithEndpoint,
    doc: "The collector's whole URL, such as http://collector:4318/v1/traces. Without one, nothing is sent.",
  })
  endpoint?: string

  @Property({
    type: { map: String },
    secret: true,
    validate: problemWithHeaders,
    doc: 'Headers for the collector, such as Authorization.',
  })
  headers: Record<string, string> = {}

  @Property({ ...TIMER, doc: 'How long the collector may take over one batch.' })
  timeout: Duration = Duration.parse('10s')

  @Property({ enum: ['none', 'gzip'], doc: 'How batches are compressed.' })
  compression: 'none' | 'gzip' = 'none'

  @Property({ enum: ['http'], doc: 'Only OTLP over HTTP is built in. For gRPC, define a SpanExporter bean.' })
  transport: 'http' = 'http'
}

class Export {
  @Property({ format: 'int', min: 1, doc: 'How many spans may wait for export. Further ones are dropped.' })
  maxQueueSize: number = 2048

  @Property({ format: 'int', min: 1, doc: 'The most spans in one batch. A full batch is sent at once.' })
  maxBatchSize: number = 512

  @Property({ ...TIMER, doc: 'How long spans wait for their batch to fill.' })
  scheduleDelay: Duration = Duration.parse('5s')

  @Property({ ...TIMER, doc: 'How long any exporter may take over one batch.' })
  timeout: Duration = Duration.parse('30s')

  @Property()
  otlp: Otlp = new Otlp()
}

class Traces {
  @Property()
  export: Export = new Export()
}

@ConfigurationProperties('management.opentelemetry')
export class OpenTelemetryProperties {
  @Property({
    type: { map: String },
    doc: "What describes this process in each span. service.name is by default the application's name.",
  })
  resourceAttributes: Record<string, string> = {}

  @Property()
  tracing: Traces = new Traces()
}
