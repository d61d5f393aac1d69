import type { Class } from '../config/binding/decorators.js'
import { type AnnotatedMember, annotationsOf } from '../container/metadata.js'
import { type BeanIdentity, beanMethodsOf, classIdentity, methodIdentity } from '../container/read-definitions.js'
import { failure } from '../diagnostics/startup-error.js'
import { type Guard, guardsOf } from './condition.js'

/** A class or `@Bean` method on its way to becoming a bean. */
export interface Element {
  readonly identity: BeanIdentity
  readonly type: Class
  /** Set if this is a method of `type`. */
  readonly method?: AnnotatedMember
  readonly guards: readonly Guard[]
  /** The class that declares or imports it. */
  readonly parent: Element | undefined
}

export function classElement(type: Class, source: string, parent?: Element): Element {
  return { identity: classIdentity(type, source), type, guards: guardsOf(annotationsOf(type)), parent }
}

/** What counts only if the element does: a class's imports, then its `@Bean` methods. */
export function childrenOf(element: Element): Element[] {
  const { type, identity } = element
  if (element.method) return []
  const imports = (annotationsOf(type).imports ?? []).map((imported) => {
    if (typeof imported === 'function') return classElement(imported, identity.source, element)
    throw failure('INVALID_DECLARATION', {
      problem: `${type.name} imports ${String(imported)}, which is not a class.`,
      place: identity.place?.toString(),
      fix: 'Pass classes as separate arguments: @Import(A, B).',
    })
  })
  const methods = beanMethodsOf(type).map((method) => ({
    identity: methodIdentity(type, method, identity.source),
    type,
    method,
    guards: guardsOf(method.annotations),
    parent: element,
  }))
  return [...imports, ...methods]
}

/** The element and everything below it, each class once. */
export function* subtreeOf(element: Element, seen: Set<Class> = new Set()): Generator<Element> {
  if (!element.method && seen.has(element.type)) return
  seen.add(element.type)
  yield element
  for (const child of childrenOf(element)) yield* subtreeOf(child, seen)
}

/** The element, the one that declares or imports it, and so on up. */
export function ancestryOf(element: Element | undefined): Element[] {
  return element ? [element, ...ancestryOf(element.parent)] : []
}
