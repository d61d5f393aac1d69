import type { Element } from '../conditions/element.js'
import type { SettingsEnvironment } from '../config/environment.js'
import { collectProblems, type Problem } from '../config/problems.js'
import { ConfigProperties } from '../config/sources/loader-properties.js'
import { findUnknownKeys } from '../config/unknown-keys.js'
import type { BeanDefinition, ValuePoint } from '../container/definition.js'
import { annotationsOf } from '../container/metadata.js'
import { beanTypeOf, recordedMethod, recordedParameters } from '../container/recorded-types.js'
import { wantsBeans } from '../container/wiring.js'
import { recordOf } from '../types/recorded-classes.js'
import type { Configured } from './configure.js'
import type { Discovery } from './discovery.js'
import { absentStarters } from './known-starters.js'
import { OVERRIDDEN } from './overrides.js'
import type { Plan } from './plan.js'

export interface SettingsCheck {
  readonly problems: readonly Problem[]
  /** Unknown keys, unless a setting has made them problems. */
  readonly warnings: readonly Problem[]
  /** Properties classes that only switched-off features use. They are bound if someone asks after all. */
  readonly unused: ReadonlySet<BeanDefinition>
}

export function settingFor(environment: SettingsEnvironment, point: ValuePoint): unknown {
  const origin = `@Value on ${point.describe()}${point.place ? ` at ${point.place}` : ''}`
  return environment.evaluate(point.expression, point.shape, point.options, origin)
}

/** Binds every setting that a bean will need, before any bean exists, to report all mistakes at once. */
export function checkSettings(discovery: Discovery, configured: Configured, { registry, absent }: Plan): SettingsCheck {
  const { environment, settings, catalog } = configured
  const problems = [...configured.problems]
  const wanted = new Set(
    registry.all.flatMap(({ points }) => points.filter(wantsBeans).flatMap(({ query }) => registry.find(query))),
  )
  const wantedByAbsent = new Set(absent.flatMap(typesUsedBy))
  const unused = new Set(
    registry.all.filter((bean) => bean.kind === 'settings' && !wanted.has(bean) && wantedByAbsent.has(bean.type)),
  )

  for (const bean of registry.all) {
    if (bean.kind === 'settings' && !unused.has(bean)) {
      collectProblems(problems, () => bean.create([], { owner: undefined, consumer: undefined }))
    }
    for (const point of bean.points)
      if (point.mode === 'value') collectProblems(problems, () => settingFor(environment, point))
  }

  // The binder and this check can both notice one missing space.
  const owners = absentStarters(discovery.packages.starters).map((owner) =>
    configured.isSlice ? { ...owner, advice: "Add it to the test's starters." } : owner,
  )
  const unknown = findUnknownKeys(settings, catalog, owners).filter(
    ({ key, origin }) =>
      (!configured.isSlice || origin === OVERRIDDEN) &&
      !problems.some((other) => other.key === key && other.origin === origin),
  )
  const config = collectProblems(problems, () => environment.bind(ConfigProperties))
  const fatal = unknown.filter(
    ({ isUnsafe, isOnlyUnsafe }) => (isUnsafe && config?.refuseUnsafeSettings) || (config?.strict && !isOnlyUnsafe),
  )
  return { problems: [...problems, ...fatal], warnings: unknown.filter((key) => !fatal.includes(key)), unused }
}

/** Read from raw metadata, because a class that is ruled out need not have usable injection points. */
function typesUsedBy({ type, method }: Element): unknown[] {
  const slots = recordedParameters(method ? recordedMethod(type, method.target, method.name) : recordOf(type)) ?? []
  const recorded = slots.map(({ record, wish }) => wish && beanTypeOf(record, wish))
  if (method) return [...recorded, ...(Reflect.getOwnMetadata('design:paramtypes', method.target, method.name) ?? [])]
  return [
    ...recorded,
    ...(Reflect.getMetadata('design:paramtypes', type) ?? []),
    ...(annotationsOf(type).imports ?? []),
  ]
}
