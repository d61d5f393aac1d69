import { ConfigurationProperties, Property } from 'vernal'

const PARTS = ['request-headers', 'response-headers', 'time-taken', 'principal', 'remote-address'] as const

@ConfigurationProperties('management.httpexchanges.recording')
export class HttpExchangesProperties {
  @Property({ doc: 'Whether requests are recorded while `httpexchanges` is exposed.' })
  enabled: boolean = true

  @Property({ type: [String], enum: PARTS, doc: 'What is recorded besides the time, method, URL and status.' })
  include: (typeof PARTS)[number][] = ['request-headers', 'response-headers', 'time-taken']
}
