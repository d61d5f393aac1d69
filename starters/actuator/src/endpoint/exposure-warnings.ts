import type { Application } from 'vernal'
import { placeOf } from '../setting-place.js'
import { endpointOf } from './decorators.js'
import { EndpointProperties, type EndpointsProperties } from './endpoint-properties.js'
import { accessibility, covers, EXCLUDE, INCLUDE, sameName } from './exposure.js'

/** What the exposure lists ask for in vain. A typo in `exclude` would otherwise expose an endpoint in silence. */
export function exposureWarnings({ beans, environment }: Application, { web }: EndpointsProperties): string[] {
  const { include, exclude } = web.exposure
  const declared = beans.flatMap(({ type }) => endpointOf(type)?.id ?? [])
  const known = [...new Set(['health', ...Object.keys(new EndpointProperties()), ...declared])].sort()
  const isUnknown = (id: string): boolean =>
    id !== '*' && !known.some((each) => sameName(each, id)) && !environment.has(`management.endpoint.${id}`)
  const warnings = [[INCLUDE, include] as const, [EXCLUDE, exclude] as const].flatMap(([key, ids]) =>
    ids
      .filter(isUnknown)
      .map(
        (id) =>
          `No endpoint is called ${JSON.stringify(id)} (${placeOf(environment, key)}). There are: ${known.join(', ')}.`,
      ),
  )
  const shutdown = accessibility(environment, 'shutdown')
  if (include.some((id) => sameName(id, 'shutdown')) && !covers(exclude, 'shutdown') && !shutdown.match)
    warnings.push(`The shutdown endpoint is included, but switched off. ${shutdown.fix}`)
  return warnings
}
