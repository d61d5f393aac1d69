/** What is neither a phone nor a tablet, or says nothing of itself, counts as a desktop. */
export type DeviceType = 'phone' | 'tablet' | 'desktop'

/** One of three kinds of device, by our names and by Spring Mobile's, which its templates use. */
abstract class DeviceKind {
  readonly type: DeviceType

  constructor(type: DeviceType) {
    this.type = type
  }

  /** Whether the type is `phone`. */
  get mobile(): boolean {
    return this.type === 'phone'
  }

  get tablet(): boolean {
    return this.type === 'tablet'
  }

  /** Whether the type is `desktop`. */
  get normal(): boolean {
    return this.type === 'desktop'
  }

  toString(): string {
    return this.type
  }
}

/** What a request has come from. A handler may declare it as a parameter, and templates have it as `currentDevice`. */
export class Device extends DeviceKind {
  declare private readonly isDevice: never
}

/**
 * The site that the user has chosen, or else that of their device. A handler may declare it as a parameter, and templates
 * have it as `currentSitePreference`.
 */
export class SitePreference extends DeviceKind {
  declare private readonly isPreference: never
}
