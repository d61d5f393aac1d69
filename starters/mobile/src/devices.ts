import {
  type FastifyReply,
  type FastifyRequest,
  HandlerMethodArgumentResolver,
  type MethodParameter,
  RequestContext,
} from '@vernal/starter-web'
import { Device, SitePreference } from './device.js'
import type { DeviceResolver } from './device-resolver.js'
import type { SitePreferences } from './site-preferences.js'

/** Gives a request's device and site, to handlers and to views. Asking adds what was read to the response's Vary. */
export class Devices extends HandlerMethodArgumentResolver {
  readonly #resolver: DeviceResolver
  readonly #preferences: SitePreferences | undefined

  constructor(resolver: DeviceResolver, preferences: SitePreferences | undefined) {
    super()
    this.#resolver = resolver
    this.#preferences = preferences
  }

  deviceOf(context: RequestContext): Device {
    return new Device(this.#resolver.resolveDevice(context))
  }

  siteOf(context: RequestContext): SitePreference {
    return new SitePreference(this.#preferences?.of(context) ?? this.#resolver.resolveDevice(context))
  }

  supportsParameter({ type }: MethodParameter): boolean {
    return type === Device || type === SitePreference
  }

  resolveArgument({ type }: MethodParameter, request: FastifyRequest, reply: FastifyReply): Device | SitePreference {
    const context = RequestContext.of(request, reply)
    return type === Device ? this.deviceOf(context) : this.siteOf(context)
  }
}
