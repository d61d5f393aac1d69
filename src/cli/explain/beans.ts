import type { Plan } from '../../bootstrap/plan.js'
import { ancestryOf } from '../../conditions/element.js'
import type { ConditionEntry } from '../../conditions/report.js'
import { describeEntry } from '../../conditions/report.js'
import { APPLICATION, type BeanDefinition } from '../../container/definition.js'
import { type BeanIdentity, ownTypeOf } from '../../container/read-definitions.js'
import { declaredTypesOf, type RuledOutBean, typesOf } from '../../container/registry.js'
import { wantsBeans } from '../../container/wiring.js'

export interface BeanExplanation {
  readonly name: string
  readonly type: string | undefined
  readonly declaration: string
  readonly source: string
  readonly place: string | undefined
  readonly exists: boolean
  /** Why it exists or does not, in one sentence. */
  readonly reason: string
  /** What would change that. */
  readonly toChange: readonly string[]
  /** The decisions on the way to it, outermost first; for a configuration class, also those on its methods. */
  readonly conditions: readonly ConditionEntry[]
  /** The defaults that stepped aside for it. */
  readonly displaces: readonly string[]
  readonly usedBy: readonly string[]
  /** What wraps its methods, and what a `BeanExplainer` adds. */
  readonly details?: readonly string[]
}

/** The names by which a bean can be asked about. */
export function namesOf(bean: BeanIdentity): string[] {
  const types = [...typesOf(bean), ...declaredTypesOf(bean)].map(({ name }) => name)
  return [
    bean.name,
    bean.declaration,
    bean.declaration.replace('()', ''),
    `${bean.source}#${bean.declaration}`,
    ...types,
  ]
}

export function explainBeans(plan: Plan, subject?: string): BeanExplanation[] {
  const isMeant = (bean: BeanIdentity): boolean =>
    subject === undefined || namesOf(bean).some((name) => name.toLowerCase() === subject.toLowerCase())
  const users = new Map<BeanDefinition, Set<string>>()
  for (const user of plan.registry.all) {
    for (const { query } of user.points.filter(wantsBeans)) {
      for (const bean of plan.registry.find(query))
        if (bean !== user) users.set(bean, (users.get(bean) ?? new Set<string>()).add(user.declaration))
    }
  }
  return [
    ...plan.registry.all.filter(isMeant).map((bean) => explainPresent(plan, bean, [...(users.get(bean) ?? [])])),
    ...plan.registry.ruledOut.filter(isMeant).map(explainAbsent),
  ]
}

function identityOf(bean: BeanIdentity): Pick<BeanExplanation, 'name' | 'type' | 'declaration' | 'source' | 'place'> {
  const { name, type, declaration, source, place } = bean
  return { name, type: type && ownTypeOf(bean)?.name, declaration, source, place: place?.toString() }
}

function explainPresent({ report, elements }: Plan, bean: BeanDefinition, usedBy: string[]): BeanExplanation {
  const chain = ancestryOf(elements.get(bean)).reverse()
  const entryFor = (declaration: string): ConditionEntry[] =>
    report.entries.filter(({ name, source }) => name === declaration && source === bean.source)
  const leading = chain.flatMap(({ identity }) => entryFor(identity.declaration))
  const methods = report.entries.filter(
    ({ name, source }) => name.startsWith(`${bean.declaration}.`) && source === bean.source,
  )
  const labels = leading.flatMap(({ outcomes }) => outcomes.map(({ condition }) => condition))
  const [root] = chain
  const isAutoConfigured = root !== undefined && bean.source !== APPLICATION
  const origin = !root
    ? 'Vernal supplies it'
    : isAutoConfigured
      ? `The manifest of ${bean.source} lists ${root.type.name}`
      : 'The application declares it'
  const keys = chain.flatMap(({ guards }) => guards.flatMap((guard) => guard.keys ?? []))
  const toChange = [
    ...labels.flatMap((label) => {
      const sought = /^@ConditionalOnMissingBean\((.*)\)$/.exec(label)?.[1]
      return sought === undefined
        ? []
        : [`Define a bean of your own (${sought || ownTypeOf(bean)?.name}), and this one steps aside.`]
    }),
    ...keys.map((key) => `Change ${key}.`),
    ...(isAutoConfigured ? [`Add ${root.type.name} to vernal.autoconfigure.exclude.`] : []),
  ]
  return {
    ...identityOf(bean),
    exists: true,
    reason: `${origin}${labels.length > 0 ? ', and its conditions match' : ''}.`,
    toChange,
    conditions: [...leading, ...methods],
    displaces: report.entries
      .filter(({ displacedBy }) => displacedBy.some(({ name }) => name === bean.name))
      .map(({ name }) => name),
    usedBy,
  }
}

function explainAbsent(bean: RuledOutBean): BeanExplanation {
  return {
    ...identityOf(bean),
    exists: false,
    reason: `${bean.reason}.`,
    toChange: bean.fix ? [bean.fix] : [],
    conditions: [],
    displaces: [],
    usedBy: [],
  }
}

export function formatBeanExplanation(bean: BeanExplanation): string {
  const details = [
    `${bean.type ? `type ${bean.type}, ` : ''}from ${bean.source}${bean.place ? ` at ${bean.place}` : ''}`,
    bean.reason,
    ...bean.conditions.map(describeEntry),
    ...bean.displaces.map((name) => `It displaces ${name}.`),
    ...(bean.usedBy.length > 0 ? [`Used by ${bean.usedBy.join(', ')}.`] : []),
    ...bean.toChange.map((change) => `To change that: ${change}`),
    ...(bean.details ?? []),
  ]
  return `${bean.declaration}: the bean "${bean.name}" ${bean.exists ? 'exists' : 'does not exist'}\n${details.join('\n').replace(/^/gm, '  ')}`
}
