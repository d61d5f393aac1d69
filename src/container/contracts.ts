import { ExtensionPoint } from './extension-point.js'

/** Looks beans up on demand. Ask for one with `@InjectProvider(Type)`. */
export abstract class ObjectProvider<T> {
  /** The bean. Throws if there is none, or several and no primary one. */
  abstract get(): T
  /** As `get()`, for a lazy or prototype bean whose creation is asynchronous. */
  abstract getAsync(): Promise<T>
  /** The bean, or `undefined` if there is none. Throws if there are several and no primary one. */
  abstract getIfAvailable(): T | undefined
  /** The bean, or `undefined` if there is none, or several and no primary one. */
  abstract getIfUnique(): T | undefined
  /** Every bean of the type, in order. */
  abstract getAll(): T[]
}

/** Sees each bean as it is created, and may return another object to take its place. Either method may be async. */
export abstract class BeanPostProcessor extends ExtensionPoint {
  /** Runs before the bean's `@PostConstruct` methods. */
  postProcessBeforeInitialization(bean: unknown, _beanName: string): unknown {
    return bean
  }

  /** Runs after the bean's `@PostConstruct` methods. */
  postProcessAfterInitialization(bean: unknown, _beanName: string): unknown {
    return bean
  }
}

/** A post-processor that also sees the other ones, and the beans that they depend on. It may need only settings. */
export abstract class PriorityBeanPostProcessor extends BeanPostProcessor {}

/** Sends events to `@EventListener` methods. An event is an instance of any class. */
export abstract class ApplicationEventPublisher {
  /**
   * Calls the listeners in order, awaiting each, and rejects if one throws.
   * An event published while beans are still being created is delivered once they all exist.
   */
  abstract publishEvent(event: object): Promise<void>
}

/** A bean's instance in a custom scope, with what closes it. */
export interface ScopedInstance {
  readonly bean: unknown
  destroy(): Promise<void>
}

/** Gives `@Scope(name)` a meaning. Whoever injects such a bean gets a stand-in that asks the scope at each use. */
export abstract class CustomScope extends ExtensionPoint {
  abstract readonly name: string
  /** The current instance of a bean. The scope calls `create` if it has none yet, and destroys it when the scope ends. */
  abstract get(beanName: string, create: () => ScopedInstance): unknown
}
