import type { BeanType } from '../container/bean-type.js'
import { type BeanDefinition, type BeanInfo, infoOf } from '../container/definition.js'
import { ownTypeOf, requireBeanType } from '../container/read-definitions.js'
import type { BeanRegistry } from '../container/registry.js'
import { failure, StartupError } from '../diagnostics/startup-error.js'
import { messageOf } from '../diagnostics/wording.js'
import type { Guard, Situation, Verdict } from './condition.js'
import type { Element } from './element.js'

/** What conditions see apart from beans. It is the same for the whole start-up. */
export type Surroundings = Omit<Situation, 'findBeans' | 'guardedType'> & { scrub(text: string): string }

export interface Evaluation {
  readonly guard: Guard
  readonly verdict: Verdict
  /** The beans that the condition saw, or nothing if it looked for none. */
  readonly seen: ReadonlySet<BeanDefinition> | undefined
}

export class Evaluator {
  readonly #registry: BeanRegistry
  readonly #surroundings: Surroundings

  constructor(registry: BeanRegistry, surroundings: Surroundings) {
    this.#registry = registry
    this.#surroundings = surroundings
  }

  /** Judges an element's conditions from the top, as far as the first that does not match. */
  async evaluateAll(element: Element): Promise<Evaluation[]> {
    const evaluations: Evaluation[] = []
    for (const guard of element.guards) {
      const evaluation = await this.evaluate(element, guard)
      evaluations.push(evaluation)
      if (!evaluation.verdict.match) break
    }
    return evaluations
  }

  async evaluate(
    element: Element,
    guard: Guard,
    visible: (bean: BeanDefinition) => boolean = () => true,
  ): Promise<Evaluation> {
    const { identity, method } = element
    const { scrub } = this.#surroundings
    let seen: Set<BeanDefinition> | undefined
    const findBeans = (sought: BeanType | string): BeanInfo[] => {
      const beans = this.#registry
        .find(typeof sought === 'string' ? { name: sought } : { type: sought })
        .filter(visible)
      seen = new Set([...(seen ?? []), ...beans])
      return beans.map(infoOf)
    }
    const guardedType = (): BeanType | undefined => {
      if (method) requireBeanType(element.type, identity, method)
      return ownTypeOf(identity)
    }
    try {
      const verdict = await guard.check({ ...this.#surroundings, findBeans, guardedType })
      if (typeof verdict?.match !== 'boolean' || typeof verdict.reason !== 'string') {
        throw new TypeError('it must return { match: boolean, reason: string }')
      }
      // Only a condition of the user's own can quote a value that was not masked.
      return {
        guard,
        verdict: guard.label.includes('@Conditional(') ? { ...verdict, reason: scrub(verdict.reason) } : verdict,
        seen,
      }
    } catch (error) {
      if (error instanceof StartupError) throw error
      const problem = `${guard.label} on ${identity.declaration} could not be evaluated: ${scrub(messageOf(error))}`
      throw failure(
        'CONDITION_FAILED',
        { problem, place: identity.place?.toString(), fix: 'Correct the condition.' },
        error,
      )
    }
  }
}
