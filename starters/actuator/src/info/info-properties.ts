import { ConfigurationProperties, Property } from 'vernal'

class OnByDefault {
  @Property({ doc: 'Whether the info endpoint has this part.' })
  enabled: boolean = true
}

class OffByDefault extends OnByDefault {
  override enabled = false
}

@ConfigurationProperties('management.info')
export class InfoProperties {
  build = new OnByDefault()
  env = new OnByDefault()
  os = new OffByDefault()
  process = new OffByDefault()
}
