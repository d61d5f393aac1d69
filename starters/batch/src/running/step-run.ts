import type { TransactionTemplate } from '@vernal/starter-sql'
import type { FunctionStep } from '../definition/step.js'
import { FatalError } from '../errors.js'
import type { Checkpoint, JobInstance } from '../store/job-instance.js'
import { Attempts, StepFailure } from './faults.js'

/** What one step needs of the run that it is in. */
export interface StepRun {
  readonly instance: JobInstance
  readonly transactions: TransactionTemplate
  readonly signal: AbortSignal
  /** Where the step starts from. */
  readonly checkpoint: Checkpoint
  readonly isLast: boolean
  warn(message: string): void
  onCommit(checkpoint: Checkpoint, progress: number | undefined): void
}

export async function runFunction(step: FunctionStep, run: StepRun): Promise<void> {
  const { instance, signal } = run
  const attempts = new Attempts(step.retry, signal, run.warn)
  const done = { ...run.checkpoint, done: true }
  let usesSignal = false
  const context = {
    get signal(): AbortSignal {
      usesSignal = true
      return signal
    },
  }
  const work = async (): Promise<void> => {
    refuseUnexecuted(await step.run(context))
    // It may have returned early because of the signal.
    if (usesSignal) signal.throwIfAborted()
  }
  const persist = async (action: () => Promise<void>): Promise<void> => {
    for (;;) {
      try {
        return await action()
      } catch (error) {
        if (!(await attempts.allowAnother(error, 'running'))) throw new StepFailure('running', error, attempts.note)
      }
    }
  }
  const isApart = step.transactional === false
  if (isApart) await persist(work)
  await persist(() => instance.commit(done, run.isLast, isApart ? async () => undefined : work))
}

/** The checkpoint would otherwise say that work is done which was never sent. */
export function refuseUnexecuted(result: unknown): void {
  const { execute, compile } = Object(result)
  if (typeof execute === 'function' && typeof compile === 'function')
    throw new FatalError('It returned a query without running it. Add .execute().')
}
