import { type Class, EventListener, methodDecorator } from 'vernal'
import { problemWith, type TransactionOptions } from './transaction-template.js'

/**
 * Runs a bean's method in a transaction, which commits when it returns and rolls back when it throws. Inside another
 * transaction it joins that one. On a class, it applies to each `async` method, inherited ones included.
 */
export const Transactional = methodDecorator('Transactional', {
  asyncOnly: true,
  options(options: TransactionOptions = {}): TransactionOptions {
    const problem = problemWith(options)
    if (problem) throw new TypeError(problem)
    return options
  },
})

export const AfterCommit = methodDecorator('TransactionalEventListener', { methodsOnly: true })

/**
 * An `@EventListener` that gets an event only once the transaction that published it has committed, and never if that
 * is rolled back. An event from outside a transaction is delivered at once.
 */
export function TransactionalEventListener(...eventTypes: Class[]): MethodDecorator {
  return (target, name, descriptor) => {
    EventListener(...eventTypes)(target, name, descriptor)
    AfterCommit()(target, name, descriptor as PropertyDescriptor)
  }
}
