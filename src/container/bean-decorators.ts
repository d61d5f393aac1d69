import type { Class } from '../config/binding/decorators.js'
import { type BeanType, isBeanType } from './bean-type.js'
import { type Annotations, annotate, type BeanScope, type Member, noteComponent } from './metadata.js'

/** Options of `@Component` and its kin. */
export interface ComponentOptions {
  /** The bean's name. By default the class name with a small first letter, or the name of the `@Bean` method. */
  readonly name?: string
  /** Tokens, or classes that it implements without extending, that the bean also answers to. */
  readonly provides?: readonly BeanType[]
}

/** Options of `@Bean`. */
export interface BeanOptions extends ComponentOptions {
  /** A method of the bean to call, and await, once it is created. */
  readonly initMethod?: string
  /** A method to call at shutdown. By default a dispose method, `close` or `disconnect`; `false` for none. */
  readonly destroyMethod?: string | false
}

/** A decorator for a component class or a `@Bean` method. */
export type BeanDecorator = ClassDecorator & MethodDecorator

export function recording(
  annotations: Annotations,
): ClassDecorator & MethodDecorator & PropertyDecorator & ParameterDecorator {
  return (target: object, member?: Member, position?: unknown) => {
    Object.assign(annotate(target, member, position), annotations)
  }
}

function component(kind: Annotations['component'], options: string | ComponentOptions = {}): ClassDecorator {
  const { name, provides }: ComponentOptions = typeof options === 'string' ? { name: options } : options
  return (target: Class, context?: Member) => {
    Object.assign(annotate(target, context), { component: kind, name, provides })
    noteComponent(target)
  }
}

/** Makes a class a bean. Its constructor's parameters are injected by type. */
export function Component(nameOrOptions?: string | ComponentOptions): ClassDecorator {
  return component('component', nameOrOptions)
}

/** A `@Component` that holds business logic. */
export function Service(nameOrOptions?: string | ComponentOptions): ClassDecorator {
  return component('component', nameOrOptions)
}

/** A `@Component` that stores and retrieves data. */
export function Repository(nameOrOptions?: string | ComponentOptions): ClassDecorator {
  return component('component', nameOrOptions)
}

/** A `@Component` of `@Bean` methods. When one of them calls another, it gets that bean and not a second instance. */
export function Configuration(nameOrOptions?: string | ComponentOptions): ClassDecorator {
  return component('configuration', nameOrOptions)
}

/** Makes a method's result a bean, of the method's declared return type. Its parameters are injected. */
export function Bean(nameOrOptions?: string | BeanOptions): MethodDecorator
/** Makes a method's result a bean of `type`, which an async method or an interface needs. */
export function Bean(type: BeanType, nameOrOptions?: string | BeanOptions): MethodDecorator
export function Bean(first?: BeanType | string | BeanOptions, second?: string | BeanOptions): MethodDecorator {
  const [type, given = {}] = isBeanType(first) ? [first, second] : [undefined, first]
  const { name, provides, initMethod, destroyMethod }: BeanOptions = typeof given === 'string' ? { name: given } : given
  return recording({ name, provides, bean: { type, initMethod, destroyMethod } })
}

/**
 * Registers further classes along with this one, if its conditions match. A class whose module needs an optional
 * package is given as an async arrow function, which is called only then.
 */
export function Import(...classes: (Class | (() => Promise<Class>))[]): ClassDecorator {
  const isLate = (each: unknown): each is () => Promise<Class> => typeof each === 'function' && !each.prototype
  return (target: Class, context?: Member) => {
    const annotations = annotate(target, context)
    annotations.imports = [...classes.filter((each) => !isLate(each)), ...(annotations.imports ?? [])]
    annotations.lateImports = [...classes.filter(isLate), ...(annotations.lateImports ?? [])]
  }
}

/** Registers `@ConfigurationProperties` classes along with this one, if its conditions match. */
export function EnableConfigurationProperties(...classes: Class[]): ClassDecorator {
  return Import(...classes)
}

/** Prefers this bean where one is wanted and several fit. */
export function Primary(): BeanDecorator {
  return recording({ primary: true })
}

/** Places a bean in lists, or an `@EventListener` among listeners: lowest first, and those without an order last. */
export function Order(order: number): BeanDecorator {
  return recording({ order })
}

/** With `prototype`, each injection or look-up gets a new instance, which is not closed at shutdown. */
export function Scope(scope: BeanScope): BeanDecorator {
  return recording({ scope })
}

/** On a bean, delays its creation until it is needed. On a parameter, injects a stand-in that looks it up at first use. */
export function Lazy(): BeanDecorator & ParameterDecorator & PropertyDecorator {
  return recording({ lazy: true })
}

/** On a parameter, asks for the bean with this name or qualifier. On a bean, gives it the qualifier. */
export function Qualifier(name: string): BeanDecorator & ParameterDecorator & PropertyDecorator {
  return recording({ qualifier: name })
}

/** Calls the method, and awaits it, once the bean is created and before anyone receives it. */
export function PostConstruct(): MethodDecorator {
  return recording({ hook: 'init' })
}

/** Calls the method, and awaits it, at shutdown, while the beans that this one depends on are still open. */
export function PreDestroy(): MethodDecorator {
  return recording({ hook: 'destroy' })
}

/** Calls the method with each published event of the given classes, or else of its parameter's class. */
export function EventListener(...eventTypes: Class[]): MethodDecorator {
  return recording({ listensTo: eventTypes })
}
