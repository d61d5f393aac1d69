import type { PropertyOptions } from '../config/binding/decorators.js'
import { recording } from './bean-decorators.js'
import type { BeanReference } from './bean-type.js'

/** A decorator for a parameter of a constructor or `@Bean` method, or for a field. */
export type InjectionDecorator = ParameterDecorator & PropertyDecorator

/** Injects the bean of a class or token, or with a name. Without an argument, goes by the declared type. */
export function Inject(typeOrName?: BeanReference | string): InjectionDecorator {
  return recording({ inject: { mode: 'one', reference: typeOrName } })
}

/** Injects every bean of a type as an array, sorted by `@Order`. It may be empty. */
export function InjectAll(type: BeanReference): InjectionDecorator {
  return recording({ inject: { mode: 'all', reference: type } })
}

/** Injects an `ObjectProvider`, which looks beans of the type up when it is asked. */
export function InjectProvider(type: BeanReference): InjectionDecorator {
  return recording({ inject: { mode: 'provider', reference: type } })
}

/** Injects `undefined` if there is no such bean. */
export function Optional(): InjectionDecorator {
  return recording({ optional: true })
}

/** Injects a setting, such as `'${mail.port:25}'`, converted to the declared type. */
export function Value(expression: string, options: PropertyOptions = {}): InjectionDecorator {
  return recording({ value: { expression, options } })
}
