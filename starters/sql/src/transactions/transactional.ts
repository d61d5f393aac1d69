import { types } from 'node:util'
import { type Class, StartupError } from 'vernal'
import { problemWith, type TransactionOptions } from './transaction-template.js'

type Name = string | symbol
type AsyncMethod = (...args: never[]) => Promise<unknown>

/** Fits a class, or a method that returns a promise. */
interface TransactionalDecorator {
  (target: Class): void
  <Method extends AsyncMethod>(target: object, name: Name, descriptor: TypedPropertyDescriptor<Method>): void
}

/** By prototype, and then by method. What is said of the whole class has no name. */
const declared = new WeakMap<object, Map<Name | undefined, TransactionOptions>>()

/**
 * Runs a bean's method in a transaction, which commits when it returns and rolls back when it throws. Inside another
 * transaction it joins that one. On a class, it applies to each `async` method, inherited ones included.
 */
export function Transactional(options: TransactionOptions = {}): TransactionalDecorator {
  return (target: object, name?: Name, descriptor?: PropertyDescriptor) => {
    const prototype: object = typeof target === 'function' ? target.prototype : target
    const problem =
      problemWith(options) ?? (name === undefined ? undefined : problemWithMember(target, name, descriptor))
    if (problem) {
      throw new StartupError({
        code: 'INVALID_DECLARATION',
        problem: `@Transactional() on ${prototype.constructor.name}${name ? `.${String(name)}` : ''}: ${problem}`,
        fix: 'Put it on a class or an async method, with no options but propagation, isolation and readOnly.',
      })
    }
    declared.set(prototype, (declared.get(prototype) ?? new Map()).set(name, options))
  }
}

function problemWithMember(target: object, name: Name, descriptor: PropertyDescriptor | undefined): string | undefined {
  if (typeof target === 'function' || typeof descriptor?.value !== 'function') return 'it is not an instance method.'
  const returned: unknown = Reflect.getOwnMetadata('design:returntype', target, name)
  return [undefined, Promise, Object].includes(returned as undefined) ? undefined : 'it does not return a promise.'
}

/** A method's own options come before its class's, and a subclass's before those that it inherits. */
export function transactionalMethodsOf(bean: object, optionsCoverInherited: boolean): Map<Name, TransactionOptions> {
  const lineage: object[] = []
  for (let link = Object.getPrototypeOf(bean); link; link = Object.getPrototypeOf(link)) lineage.unshift(link)
  const ofMethods = new Map<Name, TransactionOptions>()
  const ofClasses = new Map<Name, TransactionOptions>()
  const first = lineage.map((prototype) => declared.get(prototype)?.get(undefined)).find(Boolean)
  let classOptions = first && (optionsCoverInherited ? first : {})
  for (const prototype of lineage) {
    for (const [name, options] of declared.get(prototype) ?? []) {
      if (name === undefined) classOptions = options
      else ofMethods.set(name, options)
    }
    if (classOptions) for (const name of asyncMethodsOf(prototype)) ofClasses.set(name, classOptions)
  }
  return new Map([...ofClasses, ...ofMethods])
}

function asyncMethodsOf(prototype: object): Name[] {
  return Reflect.ownKeys(prototype).filter((name) => {
    const method: unknown = Object.getOwnPropertyDescriptor(prototype, name)?.value
    // Another decorator may have put a plain function in place of the async one.
    const isDeclaredAsync =
      typeof method === 'function' && Reflect.getOwnMetadata('design:returntype', prototype, name) === Promise
    return isDeclaredAsync || (types.isAsyncFunction(method) && !types.isGeneratorFunction(method))
  })
}
