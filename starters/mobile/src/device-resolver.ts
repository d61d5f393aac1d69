import { createRequire } from 'node:module'
import { addVary, type RequestContext } from '@vernal/starter-web'
import type Bowser from 'bowser'
import { ExtensionPoint } from 'vernal'
import type { DeviceType } from './device.js'

/** Tells a request's device. Define one to go by other headers, such as a CDN's, and add those to Vary. */
export abstract class DeviceResolver extends ExtensionPoint {
  abstract resolveDevice(context: RequestContext): DeviceType
}

/** Real ones are far shorter, and some of bowser's patterns take quadratic time. */
const MAX_LENGTH = 512
const MAX_REMEMBERED = 1000

export class UserAgentDeviceResolver extends DeviceResolver {
  readonly #known = new Map<string, DeviceType>()
  #bowser: typeof Bowser | undefined

  resolveDevice({ request, reply }: RequestContext): DeviceType {
    addVary(reply, 'User-Agent')
    const agent = request.headers['user-agent']?.slice(0, MAX_LENGTH).trim()
    return agent ? (this.#known.get(agent) ?? this.#parse(agent)) : 'desktop'
  }

  #parse(agent: string): DeviceType {
    this.#bowser ??= createRequire(import.meta.url)('bowser') as typeof Bowser
    const type = typeOf(agent, this.#bowser.getParser(agent, true).getPlatformType(true))
    if (this.#known.size >= MAX_REMEMBERED) this.#known.clear()
    this.#known.set(agent, type)
    return type
  }
}

function typeOf(agent: string, platform: string): DeviceType {
  // A crawler that presents itself as a phone is to be shown what a phone is.
  if (platform === 'bot') return /\bMobile\b/.test(agent) ? 'phone' : 'desktop'
  return platform === 'mobile' ? 'phone' : platform === 'tablet' ? 'tablet' : 'desktop'
}
