import { ConfigurationProperties, Property } from 'vernal'
@ConfigurationProperties('vernal.json')
export class JsonProperties {
  @Property({ doc: 'Whether JSON responses are pretty-printed.' })
  indentOutput: boolean = false
}
