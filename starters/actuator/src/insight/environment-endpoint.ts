import type { RequestContext } from '@vernal/starter-web'
import { Application, type PropertyOrigin } from 'vernal'
import type { Settings, SettingValue } from '../contract/page-data.js'
import { isFromDashboard, isShownToDeveloper } from '../endpoint/dashboard-requests.js'
import { BuiltInEndpoint, type OperationRequest, ReadOperation } from '../endpoint/decorators.js'
import { EndpointProperties } from '../endpoint/endpoint-properties.js'
import { isShown, MASK } from '../endpoint/visibility.js'

@BuiltInEndpoint('env')
export class EnvironmentEndpoint {
  constructor(
    private readonly application: Application,
    private readonly properties: EndpointProperties,
  ) {}

  @ReadOperation()
  environment({ context }: OperationRequest): object {
    if (isFromDashboard(context.request)) return this.#byKey(context)
    const propertySources = this.application.settings.sources().map(({ name, properties }) => ({
      name,
      properties: Object.fromEntries(properties.map((each) => [each.name, this.#describe(each, context)])),
    }))
    return { ...this.#profiles(), propertySources }
  }

  @ReadOperation('/{toMatch}')
  environmentEntry({ selectors, context }: OperationRequest): object | undefined {
    const propertySources = this.application.settings
      .sources(selectors.toMatch ?? '')
      .map(({ name, properties }) => ({ name, property: this.#describe(properties.at(-1) as PropertyOrigin, context) }))
    const [first] = propertySources
    return (
      first && { property: { source: first.name, value: first.property.value }, ...this.#profiles(), propertySources }
    )
  }

  #byKey(context: RequestContext): Settings {
    const { environment, settings } = this.application
    const { showValues, roles } = this.properties.env
    const showsValues =
      isShown(showValues, roles, context) ||
      isShownToDeveloper(environment, 'management.endpoint.env.show-values', context)
    const shown = (value: unknown): string =>
      !showsValues ? MASK : typeof value === 'string' ? value : JSON.stringify(value)
    const describe = ({ name, value, origin }: PropertyOrigin): SettingValue => ({ name, value: shown(value), origin })
    return {
      profiles: environment.activeProfiles,
      showsValues,
      settings: settings.keys().map(({ key, doc, default: fallback, values, overrode }) => ({
        key,
        doc,
        default: fallback === undefined ? undefined : shown(fallback),
        values: values.map(describe),
        overrode: overrode.map(describe),
      })),
    }
  }

  #describe({ value, origin }: PropertyOrigin, context: RequestContext): { value: string; origin: string } {
    const { showValues, roles } = this.properties.env
    return { value: isShown(showValues, roles, context) ? value : MASK, origin }
  }

  /** Spring does not count the default profiles as active. */
  #profiles(): object {
    const { environment } = this.application
    const listAt = (key: string): string[] => environment.get(`vernal.profiles.${key}`, [String]) ?? []
    const isChosen = listAt('active').length + listAt('include').length > 0
    const defaults = listAt('default')
    return {
      activeProfiles: isChosen ? environment.activeProfiles : [],
      defaultProfiles: defaults.length > 0 ? defaults : ['default'],
    }
  }
}
