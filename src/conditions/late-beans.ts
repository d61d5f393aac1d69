import type { Class } from '../config/binding/decorators.js'
import { APPLICATION, type BeanDefinition, describeBean } from '../container/definition.js'
import { ancestryOf, type Element } from './element.js'
import type { Evaluator } from './evaluator.js'
import type { Registrar } from './registrar.js'

/**
 * Judges each bean condition again with all beans known, and warns where the verdict would differ.
 * `isDeclaredAfter` tells whether one auto-configuration was put after another on purpose.
 */
export async function lateBeanWarnings(
  registrar: Registrar,
  evaluator: Evaluator,
  isDeclaredAfter: (later: Class, earlier: Class) => boolean,
  isAutoConfiguration: (type: Class) => boolean,
): Promise<string[]> {
  const rootOf = (element: Element | undefined): Element | undefined => ancestryOf(element).at(-1)
  const warnings: string[] = []
  for (const { element, evaluations } of registrar.decisions) {
    const root = rootOf(element) as Element
    const counts = (bean: BeanDefinition): boolean => {
      const ancestry = ancestryOf(registrar.elements.get(bean))
      const other = ancestry.at(-1)
      return !ancestry.includes(element) && !(other && isDeclaredAfter(other.type, root.type))
    }
    for (const { guard, verdict, seen } of evaluations) {
      if (!seen) continue
      const again = await evaluator.evaluate(element, guard, (bean) => seen.has(bean) || counts(bean))
      const late = [...(again.seen ?? [])].find((bean) => !seen.has(bean))
      if (!late || again.verdict.match === verdict.match) continue
      const lateRoot = rootOf(registrar.elements.get(late)) as Element
      const advice = !isAutoConfiguration(lateRoot.type)
        ? `Drop the bean condition of ${late.declaration}, or declare it first.`
        : lateRoot === root
          ? `Declare ${late.declaration} first.`
          : root.identity.source === APPLICATION && !isAutoConfiguration(root.type)
            ? `The application's beans are judged before any starter's; make ${root.type.name} an @AutoConfiguration({ after: [${lateRoot.type.name}] }).`
            : `Add after: [${lateRoot.type.name}] to the @AutoConfiguration of ${root.type.name}.`
      warnings.push(
        `${guard.label} on ${element.identity.declaration} ${verdict.match ? 'matched' : 'did not match'} only because ` +
          `the bean ${describeBean(late)} was registered later. ${advice}`,
      )
    }
  }
  return warnings
}
