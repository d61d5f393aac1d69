import type { Duration } from '../config/binding/duration.js'
import type { Hook } from '../container/bean-hooks.js'
import { messageOf } from '../diagnostics/wording.js'
import type { Logger } from '../logging/logger.js'

export interface ShutdownStep {
  /** Such as `Closing the bean "pool"`. */
  readonly label: string
  readonly run: Hook
}

/** Takes every step, whatever became of those before it, and returns the errors. */
export async function takeSteps(steps: Iterable<ShutdownStep>, timeout: Duration, logger: Logger): Promise<unknown[]> {
  const errors: unknown[] = []
  for (const { label, run } of steps) {
    let timer: NodeJS.Timeout | undefined
    try {
      const result = run()
      if (!(result instanceof Promise)) continue
      const tooLate = new Promise((_resolve, reject) => {
        const reason = `it did not finish within ${timeout} (vernal.lifecycle.timeout-per-shutdown-phase)`
        timer = setTimeout(() => reject(new Error(reason)), timeout.millis)
      })
      await Promise.race([result, tooLate])
    } catch (error) {
      logger.error({ err: error }, `${label} failed: ${messageOf(error)}`)
      errors.push(error)
    } finally {
      clearTimeout(timer)
    }
  }
  return errors
}
