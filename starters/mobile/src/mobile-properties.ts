import { ConfigurationProperties, Property } from 'vernal'

class SitePreferenceSettings {
  @Property({ doc: 'Whether a link with `?site_preference=` chooses the site, and a cookie keeps that.' })
  enabled: boolean = true
}

export class DeviceViewSettings {
  @Property({ doc: "Whether a device's own view is tried first." })
  enabled: boolean = true

  @Property({ doc: 'Whether the plain view serves where a device has none of its own.' })
  enableFallback: boolean = true

  @Property({ doc: "What goes before a view's name for a phone." })
  mobilePrefix: string = 'mobile/'

  @Property({ doc: 'What goes after it for a phone.' })
  mobileSuffix: string = ''

  @Property({ doc: "What goes before a view's name for a tablet." })
  tabletPrefix: string = 'tablet/'

  @Property({ doc: 'What goes after it for a tablet.' })
  tabletSuffix: string = ''

  @Property({ doc: "What goes before a view's name for a desktop." })
  normalPrefix: string = ''

  @Property({ doc: 'What goes after it for a desktop.' })
  normalSuffix: string = ''
}

@ConfigurationProperties('vernal.mobile')
export class MobileProperties {
  sitePreference = new SitePreferenceSettings()
  deviceDelegatingViewResolver = new DeviceViewSettings()
}
