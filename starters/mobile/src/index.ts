export { Device, type DeviceType, SitePreference } from './device.js'
export { DeviceResolver } from './device-resolver.js'
export { MobileAutoConfiguration } from './mobile-auto-configuration.js'
