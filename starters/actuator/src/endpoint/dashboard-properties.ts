import { ConfigurationProperties, Property } from 'vernal'

export const ON_LOOPBACK = 'management.dashboard.expose-on-loopback'

@ConfigurationProperties('management.dashboard')
export class DashboardProperties {
  @Property({
    doc: 'Whether a browser gets the dashboard at the base path, in place of the links. `vernal dev` sets it.',
  })
  enabled: boolean = false

  @Property({
    doc: "Whether the dashboard's endpoints are served to this machine even if they are not exposed. `vernal dev` sets it.",
  })
  exposeOnLoopback: boolean = false
}
