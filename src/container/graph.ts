import type { BeanDefinition } from './definition.js'
import { type Wiring, wantsBeans } from './wiring.js'
import { dependencyCycle } from './wiring-failures.js'

/** The beans that must exist before this one can be created. */
export function requiredBy(wiring: Wiring, bean: BeanDefinition): BeanDefinition[] {
  return [...(bean.owner ? [bean.owner] : []), ...targetsOf(wiring, bean, ['one', 'all'])]
}

/** The beans that this one may ask for later. */
export function deferredBy(wiring: Wiring, bean: BeanDefinition): BeanDefinition[] {
  return targetsOf(wiring, bean, ['lazy', 'provider'])
}

function targetsOf(wiring: Wiring, bean: BeanDefinition, modes: readonly string[]): BeanDefinition[] {
  return bean.points.flatMap((point) =>
    wantsBeans(point) && modes.includes(point.mode) ? wiring.targets(point, bean) : [],
  )
}

/**
 * `roots` and all that they need, each after its dependencies. A bean that is only asked for later comes first too
 * if `follow` accepts it and no circle results, so that a provider can hand out an asynchronous bean at once.
 * @throws StartupError for a missing or ambiguous bean, or a cycle.
 */
export function dependencyOrder(
  wiring: Wiring,
  roots: readonly BeanDefinition[],
  follow: (deferred: BeanDefinition) => boolean,
): BeanDefinition[] {
  const done = new Set<BeanDefinition>()
  const path = new Set<BeanDefinition>()

  function leadsToPath(start: BeanDefinition): boolean {
    const reached = new Set([start])
    for (const bean of reached) {
      if (path.has(bean)) return true
      if (!done.has(bean)) for (const next of requiredBy(wiring, bean)) reached.add(next)
    }
    return false
  }

  function* dependenciesOf(bean: BeanDefinition): Generator<BeanDefinition> {
    yield* requiredBy(wiring, bean)
    for (const deferred of deferredBy(wiring, bean)) if (follow(deferred) && !leadsToPath(deferred)) yield deferred
  }

  // An explicit stack, because a chain of beans can be deeper than the call stack.
  const stack: { bean?: BeanDefinition; remaining: Iterator<BeanDefinition> }[] = [{ remaining: roots.values() }]
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const next = top.remaining.next()
    if (next.done) {
      stack.pop()
      if (top.bean) {
        path.delete(top.bean)
        done.add(top.bean)
      }
    } else if (path.has(next.value)) throw dependencyCycle([...path, next.value])
    else if (!done.has(next.value)) {
      path.add(next.value)
      stack.push({ bean: next.value, remaining: dependenciesOf(next.value) })
    }
  }
  return [...done]
}
