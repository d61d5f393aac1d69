import {
  Around,
  Aspect,
  type BeanMethod,
  Environment,
  GracefulShutdown,
  type Logger,
  LoggerFactory,
  type MethodCall,
  Order,
} from 'vernal'
import { reasonOf } from '../support/errors.js'
import { OptionReader } from '../support/options.js'
import { Transactions } from '../support/transactions.js'
import { pause } from '../support/waiting.js'
import { RetryPolicy } from './retry-policy.js'
import { Retryable, type RetryableOptions } from './retryable.js'

/** Puts `@Retryable()` into effect. */
@Aspect('vernal.tasks.retryAspect')
export class RetryAspect {
  readonly #reader: OptionReader
  readonly #logger: Logger

  constructor(
    private readonly transactions: Transactions,
    private readonly shutdown: GracefulShutdown,
    environment: Environment,
    loggers: LoggerFactory,
  ) {
    this.#reader = new OptionReader(environment)
    this.#logger = loggers.getLogger('vernal.tasks.retry')
  }

  /** Outside `@Transactional()`, so that each attempt has a transaction of its own. */
  @Around(Retryable, { prepare: 'policyOf' })
  @Order(400)
  async retry(call: MethodCall, policy: RetryPolicy): Promise<unknown> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await call.proceed()
      } catch (error) {
        if (attempt >= policy.maxAttempts || this.#isPointless() || !(await policy.allows(error))) throw error
        const millis = policy.delayAfter(attempt)
        this.#logger.debug(
          `Attempt ${attempt} of ${call.method.label} failed, and the next is in ${millis} ms: ${reasonOf(error)}`,
        )
        await pause(millis, this.shutdown.signal)
        if (this.#isPointless()) throw error
      }
    }
  }

  policyOf({ options }: BeanMethod<RetryableOptions>): RetryPolicy {
    return new RetryPolicy(options, this.#reader)
  }

  /** In a caller's transaction that has failed, a further attempt could only hide the first error behind its own. */
  #isPointless(): boolean {
    return this.shutdown.signal.aborted || this.transactions.isRollbackOnly()
  }
}
