import type { Element } from '../conditions/element.js'
import type { Class } from '../config/binding/decorators.js'
import { failure } from '../diagnostics/startup-error.js'
import { bullets } from '../diagnostics/wording.js'
import { orderingOf } from './auto-configuration.js'

/** Whether a class, `Name` or `package#Name` means this auto-configuration. */
export function refersTo(reference: Class | string, { type, identity }: Element): boolean {
  return reference === type || reference === type.name || reference === `${identity.source}#${type.name}`
}

export interface Ordering {
  readonly sorted: readonly Element[]
  /** Whether `before` and `after`, directly or through others, put one class after the other. */
  isDeclaredAfter(later: Class, earlier: Class): boolean
}

/** Sorts by manifest order, then by `order`, then by `before` and `after`. */
export function sortAutoConfigurations(candidates: readonly Element[]): Ordering {
  const byOrder = candidates.toSorted((a, b) => (orderingOf(a.type).order ?? 0) - (orderingOf(b.type).order ?? 0))
  const names = (side: 'before' | 'after', holder: Element, other: Element): boolean =>
    orderingOf(holder.type)[side]?.some((reference) => refersTo(reference, other)) ?? false
  const sorted: Element[] = []
  const predecessors = new Map<Class, Set<Class>>()

  function visit(element: Element, path: readonly Element[]): void {
    if (predecessors.has(element.type)) return
    if (path.includes(element)) throw cycle([...path.slice(path.indexOf(element)), element])
    const earlier = byOrder.filter((other) => names('after', element, other) || names('before', other, element))
    for (const other of earlier) visit(other, [...path, element])
    predecessors.set(element.type, new Set(earlier.flatMap(({ type }) => [type, ...(predecessors.get(type) ?? [])])))
    sorted.push(element)
  }

  function cycle(circle: readonly Element[]): Error {
    const links = circle.slice(1).map((earlier, index) => {
      const later = circle[index] as Element
      const [holder, side, other] = names('after', later, earlier)
        ? [later, 'after', earlier]
        : [earlier, 'before', later]
      return `${holder.type.name} (${holder.identity.source}) is declared ${side} ${other.type.name}`
    })
    return failure('AUTO_CONFIGURATION_CYCLE', {
      problem: `These auto-configurations each wait for the next: ${circle.map(({ type }) => type.name).join(' → ')}\n${bullets(links)}`,
      place: circle[0]?.identity.place?.toString(),
      fix: 'Remove one before or after, or leave one of them out with vernal.autoconfigure.exclude.',
    })
  }

  for (const element of byOrder) visit(element, [])
  return { sorted, isDeclaredAfter: (later, earlier) => predecessors.get(later)?.has(earlier) ?? false }
}
