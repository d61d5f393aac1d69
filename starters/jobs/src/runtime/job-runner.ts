import { AsyncResource } from 'node:async_hooks'
import { inspect } from 'node:util'
import type { Logger } from 'vernal'
import { UnrecoverableJobError } from '../api/job-errors.js'
import type { JobInterceptor } from '../api/job-interceptor.js'
import { pauseAfter } from '../api/job-type.js'
import type { Attempt, Consumer, Outcome } from '../backends/backend.js'
import { misfitOf } from '../payload/misfit.js'
import { headersOf, type PayloadCodec } from '../payload/stored-payload.js'
import type { Handler } from './job-handlers.js'

const LONGEST_REASON = 2000

/** Told of each attempt. */
export abstract class AttemptObserver {
  abstract observe(type: string, outcome: Outcome['kind'], seconds: number): void
}

/** Calls handlers, and decides what becomes of their jobs, in the same way for every backend. */
export class JobRunner {
  readonly #maskSecrets: (text: string) => string
  readonly #observer: AttemptObserver | undefined
  readonly #interceptors: readonly JobInterceptor[]
  readonly #logger: Logger
  /** That of start-up, so that a handler is in no transaction, request or login of whoever enqueued its job. */
  readonly #context = new AsyncResource('vernal.jobs')
  readonly #running = new Set<AbortController>()
  #isInterrupted = false
  #isLeaving = false

  constructor(
    maskSecrets: (text: string) => string,
    observer: AttemptObserver | undefined,
    interceptors: readonly JobInterceptor[],
    logger: Logger,
  ) {
    this.#maskSecrets = maskSecrets
    this.#observer = observer
    this.#interceptors = interceptors
    this.#logger = logger
  }

  consumerOf(handler: Handler, codec: PayloadCodec): Consumer {
    const { type, concurrency } = handler.options
    const run = async (attempt: Attempt): Promise<Outcome> => {
      const start = performance.now()
      const outcome = await this.#run(handler, codec, attempt)
      this.#observer?.observe(type.name, outcome.kind, (performance.now() - start) / 1000)
      return outcome
    }
    return { type, concurrency, run: (attempt) => this.#context.runInAsyncScope(run, undefined, attempt) }
  }

  /** From now on a failure costs no attempt. Shutdown may be its cause, as it stops batch jobs and retries at once. */
  leave(): void {
    this.#isLeaving = true
  }

  /** Asks the running handlers to give up. */
  interrupt(): void {
    this.#isInterrupted = true
    for (const controller of this.#running)
      controller.abort(new DOMException('The application is shutting down.', 'AbortError'))
  }

  async #run(handler: Handler, codec: PayloadCodec, attempt: Attempt): Promise<Outcome> {
    if (this.#isInterrupted) return { kind: 'interrupted' }
    const { id, number, lost } = attempt
    const controller = new AbortController()
    lost?.addEventListener('abort', () => controller.abort(new DOMException(String(lost.reason), 'AbortError')))
    this.#running.add(controller)
    let judged: Outcome | undefined
    const handle = async (): Promise<void> => {
      try {
        await handler.invoke(payloadFor(handler, codec, attempt.data), {
          id,
          attempt: number,
          signal: controller.signal,
        })
      } catch (error) {
        // Here, so that the failure is logged within what the interceptors have set up.
        judged = this.#judge(error, handler, attempt)
        throw error
      }
    }
    try {
      await this.#intercepted(handle, handler.options.type.name, attempt)()
      return judged ?? { kind: 'completed' }
    } catch (error) {
      return judged ?? this.#judge(error, handler, attempt)
    } finally {
      this.#running.delete(controller)
    }
  }

  #intercepted(handle: () => Promise<void>, type: string, { id, number, data }: Attempt): () => Promise<void> {
    return this.#interceptors.reduceRight(
      (proceed: () => Promise<void>, interceptor) => (): Promise<void> =>
        interceptor.aroundAttempt({ type, id, attempt: number, headers: headersOf(data) }, proceed),
      handle,
    )
  }

  #judge(err: unknown, { options: { type } }: Handler, { id, number, isLast, lost }: Attempt): Outcome {
    const job = `The job ${type.name} ${id}`
    const isFinal = err instanceof UnrecoverableJobError
    if (lost?.aborted || ((this.#isInterrupted || this.#isLeaving) && !isFinal)) {
      this.#logger.warn({ err }, `${job} was interrupted by ${lost?.aborted ? 'a stall' : 'the shutdown'}.`)
      return { kind: 'interrupted' }
    }
    const reason = this.#reasonOf(err)
    if (isFinal || isLast) {
      this.#logger.error({ err }, `${job} is in the failed set after attempt ${number}: ${reason}`)
      return { kind: 'failed', reason }
    }
    this.#logger.warn(
      { err },
      `${job} is tried again in ${pauseAfter(number, type)} ms, after attempt ${number}: ${reason}`,
    )
    return { kind: 'retried', reason }
  }

  /** Without the characters that PostgreSQL refuses, which would leave the job running for ever. */
  #reasonOf(error: unknown): string {
    const text =
      error instanceof Error ? error.message || error.name : typeof error === 'string' ? error : inspect(error)
    return this.#maskSecrets(String(text))
      .slice(0, LONGEST_REASON)
      .replace(/[\0\p{Surrogate}]/gu, '\ufffd')
  }
}

function payloadFor({ description, label }: Handler, codec: PayloadCodec, data: unknown): unknown {
  const read = codec.read(data)
  if ('problem' in read) throw new UnrecoverableJobError(read.problem)
  const type = description?.parameters[0]?.type
  const misfit = type && misfitOf(read.value, type)
  if (misfit) throw new UnrecoverableJobError(`The payload does not fit ${label}(): ${misfit}.`)
  return read.value
}
