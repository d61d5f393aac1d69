import { Around, Aspect, type Logger, LoggerFactory, type MethodCall, Order } from 'vernal'
import { reasonOf } from '../support/errors.js'
import { Transactions } from '../support/transactions.js'
import { Async } from './async.js'
import { AsyncExecutor } from './async-tasks.js'
import { WatchedPromise } from './watched-promise.js'

/** Puts `@Async()` into effect. */
@Aspect('vernal.tasks.asyncAspect')
export class AsyncAspect {
  readonly #logger: Logger

  constructor(
    private readonly executor: AsyncExecutor,
    private readonly transactions: Transactions,
    loggers: LoggerFactory,
  ) {
    this.#logger = loggers.getLogger('vernal.tasks')
  }

  /** Outermost, since an aspect in between may give the caller a promise of its own, which nobody awaits either. */
  @Around(Async)
  @Order(-1000)
  logUnseenFailure(call: MethodCall): unknown {
    let result: unknown
    try {
      result = call.proceed()
    } catch (error) {
      result = Promise.reject(error)
    }
    if (result instanceof WatchedPromise) return result
    return WatchedPromise.of(Promise.resolve(result), (error) => this.#log(call, error))
  }

  @Around(Async)
  @Order(100)
  runInBackground(call: MethodCall): unknown {
    const { label, isListener } = call.method
    const { outcome, noteAwaited } = this.executor.submit(label, () => this.transactions.outside(() => call.proceed()))
    const result = WatchedPromise.of(outcome, (error) => this.#log(call, error), noteAwaited)
    // A publisher awaits what its listeners return. A call without an event, such as a schedule's, is not a publisher's.
    return isListener && call.args.length > 0 ? Promise.resolve() : result
  }

  #log({ method }: MethodCall, err: unknown): void {
    this.#logger.error({ err }, `The @Async method ${method.label} failed: ${reasonOf(err)}`)
  }
}
