import type { BeanInfo, Class } from 'vernal'
import { binderMethods } from '../binding/decorators.js'
import type { WebDataBinder } from '../binding/web-data-binder.js'
import { Annotation } from '../metadata/annotations.js'
import { asComponent, responseBodies } from '../metadata/controllers.js'
import { type HandlerMethod, methodOf } from '../metadata/handler-method.js'
import type { ManagedBean } from '../metadata/managed-bean.js'
import { callHook } from '../metadata/synchronous-hook.js'

/** Options of `@ControllerAdvice`. */
export interface AdviceOptions {
  /** Limits it to these controllers and their subclasses. */
  readonly assignableTypes?: readonly Class[]
}

const advices = new Annotation<AdviceOptions>()

/** A bean whose `@ExceptionHandler`, `@ModelAttribute` and `@InitBinder` methods serve every controller. */
export function ControllerAdvice(options: AdviceOptions = {}): ClassDecorator {
  return asComponent(advices.decorator(options))
}

/** A `@ControllerAdvice` whose exception handlers return the response body. */
export function RestControllerAdvice(options: AdviceOptions = {}): ClassDecorator {
  return asComponent(advices.decorator(options), responseBodies.decorator(true))
}

/** Finds the methods that support a handler: those of its own controller, and those of the advice that applies. */
export class Advice {
  readonly #advice: readonly ManagedBean[]
  readonly #beans: ReadonlyMap<BeanInfo, ManagedBean>
  readonly #unmatchedNames = new Map<string, Set<string>>()

  constructor(beans: readonly ManagedBean[]) {
    const rank = ({ info }: ManagedBean): number => info.order ?? Number.MAX_SAFE_INTEGER
    this.#beans = new Map(beans.map((bean) => [bean.info, bean]))
    this.#advice = beans
      .filter(({ info: { type } }) => typeof type === 'function' && advices.find(type))
      .sort((a, b) => rank(a) - rank(b))
  }

  /** Applies the `@InitBinder` methods that are meant for this binder's object. */
  initBinder(binder: WebDataBinder, owner: HandlerMethod): void {
    for (const [{ target, methodName = '', description }, names] of this.methodsFor(owner, binderMethods).flat()) {
      const unmatched = this.#unmatchedNames.get(description) ?? new Set(names)
      this.#unmatchedNames.set(description, unmatched)
      unmatched.delete(binder.objectName)
      if (names.length === 0 || names.includes(binder.objectName)) callHook(target() as object, methodName, binder)
    }
  }

  /** Once every handler is prepared: the `@InitBinder` names that have restricted nothing. */
  get warnings(): string[] {
    return [...this.#unmatchedNames].flatMap(([method, names]) =>
      [...names].map(
        (name) =>
          `@InitBinder('${name}') on ${method} matches no parameter. An object is named after its class: "order" for Order.`,
      ),
    )
  }

  /** One list for each bean: the advice in `@Order`, then the controller. */
  methodsFor<T>(handler: HandlerMethod | undefined, annotation: Annotation<T>): [HandlerMethod, T][][] {
    const type = handler?.beanType
    const applying = this.#advice.filter(({ info: bean }) => {
      const limits = advices.find(bean.type as Class)?.assignableTypes
      return (
        bean !== handler?.bean &&
        (!limits || limits.some((limit) => type === limit || type?.prototype instanceof limit))
      )
    })
    const methodsOf = (bean: ManagedBean): [HandlerMethod, T][] =>
      [...annotation.members(bean.info.type as Class)].map(([name, value]) => [methodOf(bean, name), value])
    const own = type && handler.bean && this.#beans.get(handler.bean)
    return [...applying.map(methodsOf), own ? methodsOf(own) : []]
  }
}
