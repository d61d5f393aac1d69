import { classesMarkedIn } from '../aspects/method-decorator.js'
import type { ConditionOutcome } from '../conditions/condition.js'
import { type Element, subtreeOf } from '../conditions/element.js'
import { Evaluator } from '../conditions/evaluator.js'
import { lateBeanWarnings } from '../conditions/late-beans.js'
import { Registrar } from '../conditions/registrar.js'
import { ConditionReport } from '../conditions/report.js'
import type { Class } from '../config/binding/decorators.js'
import { Environment } from '../config/environment.js'
import { ApplicationArguments } from '../config/sources/command-line.js'
import { ApplicationEventPublisher } from '../container/contracts.js'
import { type BeanDefinition, givenBean } from '../container/definition.js'
import type { BeanIdentity } from '../container/read-definitions.js'
import { BeanRegistry, isCalled, typesOf } from '../container/registry.js'
import { LogLevels } from '../logging/log-levels.js'
import { Logger, LoggerFactory } from '../logging/logger.js'
import { ResourceLoader } from '../resources/resource-loader.js'
import { Application } from './application.js'
import { isAutoConfiguration } from './auto-configuration.js'
import type { Configured } from './configure.js'
import type { Discovery } from './discovery.js'
import { applyExclusions } from './exclusions.js'
import { GracefulShutdown } from './graceful-shutdown.js'
import { installAdvice } from './known-starters.js'
import type { RunOptions } from './options.js'
import { sortAutoConfigurations } from './ordering.js'
import { definitionOf } from './overrides.js'
import { checkPackage } from './package-check.js'

const KERNEL_BEANS: readonly Class[] = [
  Application,
  ApplicationArguments,
  ApplicationEventPublisher,
  Environment,
  GracefulShutdown,
  LogLevels,
  ResourceLoader,
]

/** Which beans an application has, and why. Making it creates none of them. */
export interface Plan {
  readonly registry: BeanRegistry
  readonly report: ConditionReport
  readonly classes: readonly Class[]
  /** With those that a scanned module decorates for an aspect, and does not export. */
  readonly markedClasses: readonly Class[]
  /** The class or method behind each definition. */
  readonly elements: ReadonlyMap<BeanDefinition, Element>
  /** What conditions and exclusions ruled out. */
  readonly absent: readonly Element[]
  /** Filled in by the running application, for the beans that the kernel supplies. */
  readonly suppliers: Map<Class, (consumer: BeanDefinition | undefined) => unknown>
}

export async function plan(discovery: Discovery, configured: Configured, options: RunOptions): Promise<Plan> {
  const { environment, resources, kernel, settings } = configured
  const registry = new BeanRegistry()
  const suppliers: Plan['suppliers'] = new Map()
  const supply = (type: Class): void =>
    registry.add(givenBean(`vernal#${type.name}`, type, (consumer) => suppliers.get(type)?.(consumer)))
  const evaluator = new Evaluator(registry, {
    environment,
    resources,
    web: webOutcome(discovery, configured),
    checkPackage: (specifier) => checkPackage(discovery.packages, specifier, options.overrides?.packages),
    scrub: (text) => settings.secrets.scrub(text),
  })
  const replacements = options.overrides?.beans ?? []
  const isReplaced = (bean: BeanIdentity): boolean =>
    replacements.some(({ type, name }) =>
      type ? typesOf(bean).has(type) && (name === undefined || isCalled(bean, name)) : bean.name === name,
    )
  const registrar = new Registrar({ registry, evaluator, environment, isAutoConfiguration, isReplaced })

  for (const type of KERNEL_BEANS) supply(type)
  const declared = (): BeanIdentity[] =>
    [...discovery.components, ...discovery.autoConfigurations].flatMap((root) =>
      Array.from(subtreeOf(root), ({ identity }) => identity),
    )
  for (const replacement of replacements) registry.add(definitionOf(replacement, declared))
  await registrar.registerApplication(discovery.components)
  for (const type of [Logger, LoggerFactory]) if (registry.find({ type }).length === 0) supply(type)

  const excludeOrigin = settings.node('vernal.autoconfigure.exclude').cursors.at(-1)?.entry.origin
  const excluded = applyExclusions(discovery.autoConfigurations, [
    ...(options.exclude ?? []).map((reference) => ({ reference, origin: 'run({ exclude })' })),
    ...kernel.autoconfigure.exclude.map((reference) => ({
      reference,
      origin: `vernal.autoconfigure.exclude (${excludeOrigin})`,
    })),
  ])
  for (const [element, origin] of excluded) registrar.exclude(element, origin)
  const { sorted, isDeclaredAfter } = sortAutoConfigurations(
    discovery.autoConfigurations.filter((each) => !excluded.has(each)),
  )
  for (const element of sorted) await registrar.registerAutoConfiguration(element)

  const report = new ConditionReport({
    entries: registrar.entries,
    exclusions: [...excluded].map(([{ type }, origin]) => ({ name: type.name, origin })),
    warnings: await lateBeanWarnings(registrar, evaluator, isDeclaredAfter, isAutoConfiguration),
  })
  const { classes } = discovery
  const markedClasses = [...new Set([...classes, ...discovery.modules.flatMap(classesMarkedIn)])]
  return {
    registry,
    report,
    classes,
    markedClasses,
    elements: registrar.elements,
    absent: registrar.finish(),
    suppliers,
  }
}

function webOutcome({ packages }: Discovery, { kernel, environment }: Configured): ConditionOutcome {
  const starter = [packages.application, ...packages.starters].find(({ manifest }) => manifest?.isWeb)
  if (!starter) return { match: false, reason: 'no web starter is installed', fix: installAdvice('web') }
  if (kernel.main.webApplicationType !== 'none') return { match: true, reason: `${starter.name} is installed` }
  const key = 'vernal.main.web-application-type'
  return { match: false, reason: `${key} is "none" (${environment.origins(key)[0]?.origin})`, fix: `Remove ${key}.` }
}
