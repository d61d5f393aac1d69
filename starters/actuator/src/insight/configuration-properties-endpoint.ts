import type { RequestContext } from '@vernal/starter-web'
import { Application, type BoundProperties } from 'vernal'
import { inContext } from '../endpoint/contexts.js'
import { BuiltInEndpoint, type OperationRequest, ReadOperation } from '../endpoint/decorators.js'
import { EndpointProperties } from '../endpoint/endpoint-properties.js'
import { isShown, MASK } from '../endpoint/visibility.js'

@BuiltInEndpoint('configprops')
export class ConfigurationPropertiesEndpoint {
  constructor(
    private readonly application: Application,
    private readonly properties: EndpointProperties,
  ) {}

  @ReadOperation()
  configurationProperties({ context }: OperationRequest): object {
    return this.#describe(this.application.settings.boundProperties(), context)
  }

  @ReadOperation('/{prefix}')
  configurationPropertiesWithPrefix({ selectors, context }: OperationRequest): object | undefined {
    const wanted = (selectors.prefix ?? '').replace(/^spring\b/, 'vernal')
    const beans = this.application.settings.boundProperties().filter(({ prefix }) => prefix.startsWith(wanted))
    return beans.length > 0 ? this.#describe(beans, context) : undefined
  }

  #describe(beans: readonly BoundProperties[], context: RequestContext): object {
    const { showValues, roles } = this.properties.configprops
    const isOpen = isShown(showValues, roles, context)
    const entries = beans.map(({ beanName, prefix, properties, inputs }) => [
      beanName,
      {
        prefix,
        properties: isOpen ? properties : mapLeaves(properties, properties, () => MASK),
        inputs: isOpen ? inputs : mapLeaves(properties, inputs, maskedInput),
      },
    ])
    return inContext(this.application.environment, { beans: Object.fromEntries(entries) })
  }
}

function maskedInput(input: unknown): object {
  const { origin } = Object(input)
  return origin ? { value: MASK, origin } : {}
}

/** `shape` says where the leaves of `tree` are: an input cannot be told from a map with the keys `value` and `origin`. */
function mapLeaves(shape: unknown, tree: unknown, map: (leaf: unknown) => unknown): unknown {
  if (typeof shape !== 'object' || shape === null) return map(tree)
  if (Array.isArray(shape)) return shape.map((item, index) => mapLeaves(item, Object(tree)[index], map))
  return Object.fromEntries(Object.entries(shape).map(([key, item]) => [key, mapLeaves(item, Object(tree)[key], map)]))
}
