import { Component, type ComponentOptions } from '../container/bean-decorators.js'
import { annotate } from '../container/metadata.js'
import { failure } from '../diagnostics/startup-error.js'
import type { Class } from '../types/description.js'
import type { BeanMethod, MethodCall } from './method-call.js'
import { type HasOptions, kindOf, type MethodName, noteMarked } from './method-decorator.js'

/** Options of `@Around`. */
export interface AroundOptions {
  /**
   * A method of the aspect that is called once for each wrapped method, at start-up, with its `BeanMethod`. What it
   * throws stops start-up, and what it returns is the second argument of every call of the `@Around` method.
   */
  readonly prepare?: string
  /** The only methods to wrap, where the target is a class. */
  readonly methods?: readonly string[]
}

type Decorator<Options> = ((...args: never[]) => unknown) & HasOptions<Options>
type AdviceMark<Argument> = <Advice extends (argument: Argument, prepared: never) => unknown>(
  target: object,
  name: MethodName,
  descriptor: TypedPropertyDescriptor<Advice>,
) => void

/** A `@Component` with `@Around` or `@OnDecorated` methods. The aspect with the lowest `@Order` is outermost. */
export function Aspect(nameOrOptions?: string | ComponentOptions): ClassDecorator {
  return Component(nameOrOptions)
}

/** Runs this method in place of each bean's method that has the decorator, which `methodDecorator()` has made. */
export function Around<Options>(
  decorator: Decorator<Options>,
  options?: Omit<AroundOptions, 'methods'>,
): AdviceMark<MethodCall<Options>>
/** Runs this method in place of each method of the beans of a class. If it is `async`, only of the `async` ones. */
export function Around(type: Class, options?: AroundOptions): AdviceMark<MethodCall<undefined>>
export function Around(target: unknown, options: AroundOptions = {}): unknown {
  return advising('Around', target, options)
}

/** Calls this method once, when the beans exist, for each method that has the decorator. Nothing is wrapped. */
export function OnDecorated<Options>(decorator: Decorator<Options>): AdviceMark<BeanMethod<Options>> {
  return advising('OnDecorated', decorator, {})
}

function advising(decorator: 'Around' | 'OnDecorated', target: unknown, options: AroundOptions): AdviceMark<never> {
  return (prototype, name) => {
    const annotations = annotate(prototype, name)
    const problem = problemWith(decorator === 'Around', prototype, target, options)
    if (problem) {
      const owner = typeof prototype === 'function' ? prototype : prototype.constructor
      throw failure('INVALID_DECLARATION', {
        problem: `@${decorator}() on ${owner.name}.${String(name)}: ${problem}`,
        place: annotations.place?.toString(),
        fix: `Write @${decorator}(Name) on an instance method, with a decorator that methodDecorator() has made${decorator === 'Around' ? ', or a class' : ''}.`,
      })
    }
    const advice = { target: target as object, wraps: decorator === 'Around', ...options }
    annotations.advice = [advice, ...(annotations.advice ?? [])]
    noteMarked(prototype.constructor, annotations.place)
  }
}

function problemWith(wraps: boolean, prototype: object, target: unknown, options: AroundOptions): string | undefined {
  const unknown = Object.keys(options).find((key) => key !== 'prepare' && key !== 'methods')
  if (unknown) return `${unknown} is not one of its options.`
  if (typeof prototype === 'function') return 'it is static.'
  if (options.prepare !== undefined && typeof Reflect.get(prototype, options.prepare) !== 'function')
    return `the aspect has no method "${options.prepare}" to prepare with.`
  if (kindOf(target)) return options.methods && 'only a class takes a list of methods.'
  if (target === undefined) return 'its target is undefined, as it is when two files import each other.'
  const isClass = typeof target === 'function' && /^class\b/.test(Function.prototype.toString.call(target))
  return wraps && isClass ? undefined : 'its target is not a decorator that methodDecorator() has made.'
}
