import type { Class, MethodDescription } from '../types/description.js'

/** A method of one bean that an aspect applies to. It is the same object for every call. */
export interface BeanMethod<Options = unknown> {
  readonly name: string
  /** The bean's class. */
  readonly class: Class
  readonly beanName: string
  /** Such as `Prices.find`. */
  readonly label: string
  /** What the decorator was given. An aspect that applies to a class gets none. */
  readonly options: Options
  /** Where the decorator is: on the method, on its class or a base class, or on a subclass that only inherits it. */
  readonly decoratedOn: 'method' | 'class' | 'subclass' | undefined
  /** Whether it is known to return a promise. */
  readonly isAsync: boolean
  /** Whether it is an `@EventListener`, whose promise the publisher waits for. */
  readonly isListener: boolean
  /** Whether it has `@PostConstruct` or `@PreDestroy`, so that the container calls it. */
  readonly isLifecycleHook: boolean
  /** Its parameters and result, if it has a decorator of its own and its types are recorded. */
  readonly description: MethodDescription | undefined
  /** The file and line of the decorator. */
  readonly place: string | undefined
  /** Calls it on its bean, through everything that wraps it. A lazy bean is created first. */
  invoke(...args: unknown[]): Promise<unknown>
}

/** One call of a wrapped method, as an `@Around` method gets it. */
export interface MethodCall<Options = unknown> {
  readonly bean: object
  readonly method: BeanMethod<Options>
  /** Short for `method.options`. */
  readonly options: Options
  readonly args: readonly unknown[]
  /** Goes on to the next aspect, and in the end to the method. It may be called again, later, or never. */
  proceed(args?: readonly unknown[]): unknown
}

export type Step = (args: readonly unknown[]) => unknown

export class Call implements MethodCall {
  declare readonly bean: object
  declare readonly method: BeanMethod
  declare readonly args: readonly unknown[]
  declare private readonly next: Step

  constructor(bean: object, method: BeanMethod, args: readonly unknown[], next: Step) {
    this.bean = bean
    this.method = method
    this.args = args
    this.next = next
  }

  get options(): unknown {
    return this.method.options
  }

  proceed(args: readonly unknown[] = this.args): unknown {
    if (!Array.isArray(args)) throw new TypeError('proceed() takes the arguments as one array.')
    return this.next(args)
  }
}
