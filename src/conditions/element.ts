import type { Class } from '../config/binding/decorators.js'
import { type AnnotatedMember, annotationsOf } from '../container/metadata.js'
import {
  type BeanIdentity,
  beanMethodsOf,
  classIdentity,
  loadRecordedClasses,
  methodIdentity,
} from '../container/read-definitions.js'
import { failure } from '../diagnostics/startup-error.js'
import { messageOf } from '../diagnostics/wording.js'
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
  const imports = (annotationsOf(type).imports ?? []).map((imported) =>
    importedBy(element, imported, 'Pass classes as separate arguments: @Import(A, B).'),
  )
  const methods = beanMethodsOf(type).map((method) => ({
    identity: methodIdentity(type, method, identity.source),
    type,
    method,
    guards: method.layers.map(guardsOf).reduce(overriding),
    parent: element,
  }))
  return [...imports, ...methods]
}

/** An override's condition replaces those of its kind, and adds to the others. */
function overriding(inherited: readonly Guard[], own: readonly Guard[]): readonly Guard[] {
  const kindOf = ({ label }: Guard): string | undefined => label.split('(')[0]
  return [...inherited.filter((guard) => !own.map(kindOf).includes(kindOf(guard))), ...own]
}

/** Loads the classes that a class imports through functions. Until its conditions have matched, nothing knows of them. */
export async function lateChildrenOf(element: Element): Promise<Element[]> {
  const { type, method, identity } = element
  const children: Element[] = []
  for (const load of (method ? undefined : annotationsOf(type).lateImports) ?? []) {
    let imported: unknown
    try {
      imported = await load()
    } catch (error) {
      const problem = `An import of ${type.name} could not be loaded: ${messageOf(error)}`
      const fix = `Guard ${type.name} with @ConditionalOnClass for each optional package that the module imports.`
      throw failure('MODULE_LOAD_FAILED', { problem, place: identity.place?.toString(), fix }, error)
    }
    await loadRecordedClasses()
    children.push(importedBy(element, imported, "Return the class: async () => (await import('./a.js')).A."))
  }
  return children
}

function importedBy(element: Element, imported: unknown, fix: string): Element {
  const { type, identity } = element
  if (typeof imported === 'function') return classElement(imported, identity.source, element)
  const shown = imported === Object(imported) && !Array.isArray(imported) ? 'an object' : String(imported)
  const problem = `${type.name} imports ${shown}, which is not a class.`
  throw failure('INVALID_DECLARATION', { problem, place: identity.place?.toString(), fix })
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
