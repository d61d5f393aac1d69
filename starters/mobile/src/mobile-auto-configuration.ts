import {
  AutoConfiguration,
  Bean,
  ConditionalOnMissingBean,
  ConditionalOnProperty,
  ConditionalOnWebApplication,
  EnableConfigurationProperties,
  Optional,
  Order,
} from 'vernal'
import { DeviceResolver, UserAgentDeviceResolver } from './device-resolver.js'
import { DeviceViewResolver } from './device-view-resolver.js'
import { Devices } from './devices.js'
import { MobileProperties } from './mobile-properties.js'
import { SitePreferences } from './site-preferences.js'

/** Tells phones and tablets from desktops, for handlers, templates and the choice of a view. */
@AutoConfiguration({ after: ['WebMvcAutoConfiguration'] })
@ConditionalOnWebApplication()
@EnableConfigurationProperties(MobileProperties)
export class MobileAutoConfiguration {
  @Bean('vernal.mobile.deviceResolver')
  @ConditionalOnMissingBean()
  deviceResolver(): DeviceResolver {
    return new UserAgentDeviceResolver()
  }

  /** Before the security starter's filter, so that a link which leads to the login form still counts. */
  @Bean('vernal.mobile.sitePreferences')
  @Order(-200)
  @ConditionalOnProperty('vernal.mobile.site-preference.enabled', { matchIfMissing: true })
  sitePreferences(): SitePreferences {
    return new SitePreferences()
  }

  @Bean('vernal.mobile.devices')
  devices(resolver: DeviceResolver, @Optional() preferences?: SitePreferences): Devices {
    return new Devices(resolver, preferences)
  }

  @Bean('vernal.mobile.viewResolver')
  viewResolver(devices: Devices, properties: MobileProperties): DeviceViewResolver {
    return new DeviceViewResolver(devices, properties.deviceDelegatingViewResolver)
  }
}
