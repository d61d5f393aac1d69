import { adviceOf, declaredClassOf, describeMatches, matchesOf } from '../../aspects/advice.js'
import { BeanExplainer } from '../../bootstrap/bean-explainer.js'
import type { Configured } from '../../bootstrap/configure.js'
import type { Plan } from '../../bootstrap/plan.js'
import { withPlanned } from '../unstarted.js'
import type { BeanExplanation } from './beans.js'

/** Adds what wraps each bean's methods, and what the starters have to say about it. */
export async function withDetails(
  found: readonly BeanExplanation[],
  configured: Configured,
  planned: Plan,
): Promise<readonly BeanExplanation[]> {
  const { registry } = planned
  const advice = adviceOf(registry.all)
  const beans = found.map((bean) => {
    const definition = bean.exists ? registry.named(bean.name) : undefined
    const type = definition && declaredClassOf(definition)
    return adding(bean, type ? describeMatches(matchesOf(advice, definition, type)) : [])
  })
  if (beans.length === 0 || registry.find({ type: BeanExplainer }).length === 0) return beans
  return withPlanned(configured, planned, async (application) =>
    beans.map((bean) => {
      const info = bean.exists ? application.beans.find(({ name }) => name === bean.name) : undefined
      return adding(bean, info ? application.getAll(BeanExplainer).flatMap((explainer) => explainer.explain(info)) : [])
    }),
  )
}

function adding(bean: BeanExplanation, lines: readonly string[]): BeanExplanation {
  return lines.length > 0 ? { ...bean, details: [...(bean.details ?? []), ...lines] } : bean
}
