import { types } from 'node:util'
import type { BeanDefinition } from '../container/definition.js'
import { annotatedMembers, type RecordedAdvice } from '../container/metadata.js'
import type { SourcePlace } from '../diagnostics/source-place.js'
import type { Class } from '../types/description.js'
import { marksIn, methodsOf, returnsPromise, type Use, usesOf } from './class-methods.js'
import { type DecoratorKind, kindOf, type MethodName } from './method-decorator.js'

/** An `@Around` or `@OnDecorated` method of an aspect. */
export interface Advice extends RecordedAdvice {
  readonly aspect: BeanDefinition
  readonly name: MethodName
  /** Such as `Auditing.record()`. */
  readonly label: string
  /** Absent if the target is a class. */
  readonly kind: DecoratorKind | undefined
  /** Whether every method that it wraps comes to return a promise. */
  readonly isAsync: boolean
  readonly order: number
  readonly place: SourcePlace | undefined
}

/** One advice on one method. */
export interface Match {
  readonly advice: Advice
  readonly name: MethodName
  readonly use: Use | undefined
}

export function declaredClassOf({ type, kind }: BeanDefinition): Class | undefined {
  return typeof type === 'function' && kind !== 'given' ? type : undefined
}

/** The outermost first. Without an order it is outside those of our starters, so that a cache's hit cannot skip it. */
export function adviceOf(beans: readonly BeanDefinition[]): Advice[] {
  const found = beans.flatMap((aspect) => {
    const { type } = aspect
    if (typeof type !== 'function') return []
    return annotatedMembers(type).flatMap(({ name, annotations }) =>
      (annotations.advice ?? []).map((recorded) => ({
        ...recorded,
        aspect,
        name,
        label: `${type.name}.${String(name)}()`,
        kind: kindOf(recorded.target),
        isAsync: recorded.wraps && types.isAsyncFunction(Reflect.get(type.prototype as object, name)),
        order: annotations.order ?? aspect.order ?? 0,
        place: annotations.place,
      })),
    )
  })
  return found.sort((a, b) => (a.order === b.order ? 0 : a.order - b.order))
}

/** What applies to the methods of a bean of this class, the outermost first. */
export function matchesOf(all: readonly Advice[], bean: BeanDefinition, type: Class): Match[] {
  const kinds = new Set(marksIn(type).map(({ kind }) => kind))
  return all.flatMap((advice): Match[] => {
    // An async advice would turn a plain method's result into a promise.
    const fits = (name: MethodName): boolean => !advice.isAsync || returnsPromise(type, name) === true
    if (advice.kind) {
      const uses = kinds.has(advice.kind) ? usesOf(type, advice.kind) : []
      const wanted = uses.filter(({ name, decoratedOn }) => decoratedOn === 'method' || fits(name))
      return wanted.map((use) => ({ advice, name: use.name, use }))
    }
    if (advice.aspect === bean || !isOrExtends(type, advice.target as Class)) return []
    const wanted = methodsOf(type).filter((name) => advice.methods?.includes(String(name)) ?? fits(name))
    return wanted.map((name) => ({ advice, name, use: undefined }))
  })
}

export function isOrExtends(type: Class, base: Class): boolean {
  return type === base || Object.prototype.isPrototypeOf.call(base, type)
}

/** For `vernal explain`: each method that aspects apply to, with those, the outermost first. */
export function describeMatches(matches: readonly Match[]): string[] {
  const methods = [...new Set(matches.map(({ name }) => name))].sort((a, b) => String(a).localeCompare(String(b), 'en'))
  return methods.flatMap((method) =>
    [true, false].flatMap((wraps) => {
      const lines = matches
        .filter(({ name, advice }) => name === method && advice.wraps === wraps)
        .map(({ advice, use }) => {
          const inClass = use?.decoratedOn === 'method' ? '' : ' on the class'
          const cause = use ? `@${use.mark.kind.name}()${inClass}` : `@Around(${(advice.target as Class).name})`
          return `  ${cause}: ${advice.label} from ${advice.aspect.source}${wraps ? `, order ${advice.order}` : ''}`
        })
      const heading = wraps ? `is wrapped by${lines.length > 1 ? ', from the outside in' : ''}` : 'is handed to'
      return lines.length > 0 ? [`${String(method)}() ${heading}:`, ...lines] : []
    }),
  )
}
