import type { BeanDecorator } from '../container/bean-decorators.js'
import { type Condition, type Guard, guarding, toGuard, type Verdict } from './condition.js'

/** A condition of your own, or a built-in one such as `ConditionalOnClass('pg')`. */
export type ConditionLike = Condition | BeanDecorator

function composite(
  name: string,
  conditions: readonly ConditionLike[],
  decide: (verdicts: Verdict[]) => Verdict,
): BeanDecorator {
  const guards: Guard[] = conditions.map(toGuard)
  return guarding({
    label: `${name}(${guards.map(({ label }) => label).join(', ')})`,
    keys: guards.flatMap(({ keys }) => keys ?? []),
    profiles: guards.flatMap(({ profiles }) => profiles ?? []),
    async check(situation): Promise<Verdict> {
      const verdicts: Verdict[] = []
      for (const guard of guards) verdicts.push(await guard.check(situation))
      return decide(verdicts)
    },
  })
}

function reasons(verdicts: readonly Verdict[]): string {
  return verdicts.map(({ reason }) => reason).join('; ')
}

function fixes(verdicts: readonly Verdict[], separator: string): string | undefined {
  return verdicts.flatMap(({ fix }) => fix ?? []).join(separator) || undefined
}

/** Counts a class or `@Bean` method only if every one of the conditions matches. */
export function Conditional(...conditions: ConditionLike[]): BeanDecorator {
  const [only] = conditions
  return only && conditions.length === 1 ? guarding(toGuard(only)) : allOf(...conditions)
}

/** Matches if at least one of the conditions does. */
export function anyOf(...conditions: ConditionLike[]): BeanDecorator {
  return composite('anyOf', conditions, (verdicts) => {
    const matching = verdicts.filter(({ match }) => match)
    if (matching.length > 0) return { match: true, reason: reasons(matching) }
    return { match: false, reason: reasons(verdicts), fix: fixes(verdicts, ' Or: ') }
  })
}

/** Matches if every one of the conditions does. */
export function allOf(...conditions: ConditionLike[]): BeanDecorator {
  return composite('allOf', conditions, (verdicts) => {
    const failing = verdicts.filter(({ match }) => !match)
    if (failing.length === 0) return { match: true, reason: reasons(verdicts) }
    const displacedBy = failing.flatMap((verdict) => verdict.displacedBy ?? [])
    return { match: false, reason: reasons(failing), fix: fixes(failing, ' '), displacedBy }
  })
}

/** Matches if none of the conditions does. */
export function noneOf(...conditions: ConditionLike[]): BeanDecorator {
  return composite('noneOf', conditions, (verdicts) => {
    const matching = verdicts.filter(({ match }) => match)
    if (matching.length === 0) return { match: true, reason: reasons(verdicts) }
    return { match: false, reason: reasons(matching), fix: `Change this: ${reasons(matching)}.` }
  })
}
