import { addVary, type RequestContext, ViewResolver } from '@vernal/starter-web'
import type { DeviceType } from './device.js'
import type { Devices } from './devices.js'
import type { DeviceViewSettings } from './mobile-properties.js'

/** Has the other resolvers try a device's own view first, and gives templates the device. It resolves no name itself. */
export class DeviceViewResolver extends ViewResolver {
  /** Right after the one that negotiates, so that it is asked before any template is found. */
  override readonly order: number = Number.MIN_SAFE_INTEGER + 1
  readonly #devices: Devices
  readonly #settings: DeviceViewSettings
  readonly #affixes: Readonly<Record<DeviceType, readonly [prefix: string, suffix: string]>>

  constructor(devices: Devices, settings: DeviceViewSettings) {
    super()
    this.#devices = devices
    this.#settings = settings
    this.#affixes = {
      phone: [settings.mobilePrefix, settings.mobileSuffix],
      tablet: [settings.tabletPrefix, settings.tabletSuffix],
      desktop: [settings.normalPrefix, settings.normalSuffix],
    }
  }

  override candidatesFor(name: string, context: RequestContext): string[] | undefined {
    if (!this.#settings.enabled) return undefined
    addVary(context.reply, 'Accept')
    // A client that wants data is given the same on every device.
    if (!/html|text\/\*|\*\/\*/.test(context.request.headers.accept || '*/*')) return undefined
    const [prefix, suffix] = this.#affixes[this.#devices.siteOf(context).type]
    const [, template = '', fragment = ''] = /^\/?(.*?)(\s*::.*)?$/s.exec(name) ?? []
    if (!prefix && !suffix) return undefined
    const own = prefix + template + suffix + fragment
    return this.#settings.enableFallback ? [own, name] : [own]
  }

  resolveViewName(_name: string, context: RequestContext): undefined {
    const { attributes } = context
    if (attributes.has('currentDevice')) return
    attributes.set('currentDevice', this.#devices.deviceOf(context))
    attributes.set('currentSitePreference', this.#devices.siteOf(context))
  }

  override locationsOf(): readonly string[] {
    return []
  }
}
