import { BeanExplainer } from '../../bootstrap/bean-explainer.js'
import type { Configured } from '../../bootstrap/configure.js'
import type { Plan } from '../../bootstrap/plan.js'
import { withPlanned } from '../unstarted.js'
import type { BeanExplanation } from './beans.js'

/** Adds what the starters have to say about each bean. */
export async function withDetails(
  beans: readonly BeanExplanation[],
  configured: Configured,
  planned: Plan,
): Promise<readonly BeanExplanation[]> {
  if (beans.length === 0 || planned.registry.find({ type: BeanExplainer }).length === 0) return beans
  return withPlanned(configured, planned, async (application) =>
    beans.map((bean) => {
      const info = bean.exists ? application.beans.find(({ name }) => name === bean.name) : undefined
      const details = info ? application.getAll(BeanExplainer).flatMap((explainer) => explainer.explain(info)) : []
      return details.length > 0 ? { ...bean, details } : bean
    }),
  )
}
