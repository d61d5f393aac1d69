import type { Class } from '../config/binding/decorators.js'

/** Stands for a bean whose type has no class, such as an interface or a function. Make one with `token()`. */
export class Token<T = unknown> {
  declare readonly valueType?: T
  readonly name: string

  constructor(name: string) {
    this.name = name
  }
}

/** A class or interface with type arguments, such as `Store<Order>`. Only recorded types make these. */
export class GenericType extends Token {
  readonly raw: BeanType
  readonly typeArguments: readonly string[]

  constructor(name: string, raw: BeanType, typeArguments: readonly string[]) {
    super(name)
    this.raw = raw
    this.typeArguments = typeArguments
  }
}

export function rawTypeOf(type: BeanType): BeanType {
  return type instanceof GenericType ? type.raw : type
}

/** Makes a token. Two tokens are different even if their names are the same. */
export function token<T>(name: string): Token<T> {
  return new Token<T>(name)
}

/** What a bean is looked up by: a class that it is or extends, or a token. */
export type BeanType<T = unknown> = Class<T> | Token<T>

/** A type, or an arrow function that returns one, for a class that is defined later or in a circular import. */
export type BeanReference<T = unknown> = BeanType<T> | (() => BeanType<T>)

export function dereference(reference: BeanReference): BeanType {
  const isArrowFunction = typeof reference === 'function' && reference.prototype === undefined
  return isArrowFunction ? (reference as () => BeanType)() : reference
}

export function isBeanType(value: unknown): value is BeanType {
  return typeof value === 'function' || value instanceof Token
}

/** A class and the classes that it extends, nearest first. */
export function lineageOf(type: Class): Class[] {
  const lineage: Class[] = []
  for (let link = type; typeof link === 'function' && link !== Function.prototype; link = Object.getPrototypeOf(link)) {
    lineage.push(link)
  }
  return lineage
}

/** `HelloService` becomes `helloService`, and `URLParser` stays, as in Spring. */
export function defaultBeanName(type: Class): string {
  return /^[A-Z]{2}/.test(type.name) ? type.name : type.name.charAt(0).toLowerCase() + type.name.slice(1)
}
