import type { Class, Duration } from 'vernal'
import { refuseUnknownOptions } from 'vernal'
import { firstRepeated, requireCount } from '../options.js'
import type { ItemReader } from '../readers/item-reader.js'
import type { ItemSource } from '../readers/iterable-reader.js'

/** What a step's function is given by the run. */
export interface StepContext {
  /** Aborted when the run is to stop. A function that uses it is then taken to be unfinished, and runs again. */
  readonly signal: AbortSignal
}

/** Classes of errors, or a test. */
export type ErrorFilter = readonly Class[] | ((error: unknown) => boolean)

/** When failed work is tried again. */
export interface RetryOptions {
  /** How many more attempts a chunk, an item or a function gets. */
  readonly limit: number
  /** By default, outages, timeouts and deadlocks. */
  readonly on?: ErrorFilter
  /** The first pause, which doubles each time, up to a minute. A number is milliseconds. The default is a second. */
  readonly delay?: Duration | number
}

/** Which bad items a step leaves out. */
export interface SkipOptions {
  /** How many, over all runs of the instance. One more fails the job. */
  readonly limit: number
  /** By default, `InvalidItemError` and values that the database refuses. An outage is never skipped. */
  readonly on?: ErrorFilter
}

/** An item that was left out. It is as the reader gave it, and absent if reading it failed. */
export interface SkippedItem<T> {
  readonly phase: 'read' | 'process' | 'write'
  /** Such as `people.csv line 7`. */
  readonly place: string
  readonly item: T | undefined
  readonly error: unknown
}

/** A step that is one function. */
export interface FunctionStep {
  readonly name: string
  run(context: StepContext): unknown
  /** With `false` it runs outside a transaction, and runs again if the job is killed just as it ends. */
  readonly transactional?: boolean
  readonly retry?: RetryOptions
}

/** A step that reads items, and writes them in chunks. */
export interface ChunkStep<In, Out> {
  readonly name: string
  readonly reader: ItemReader<In> | ItemSource<In>
  /** Turns an item into what is written, or into null or undefined to filter it. It may query, but not write. */
  readonly processor?: (item: In) => Out | null | undefined | Promise<Out | null | undefined>
  /** Runs in the transaction of the checkpoint. After a rollback it may be given the same items again. */
  readonly writer: (items: NoInfer<Out>[]) => unknown
  /** How many items are read for one transaction. The default is 1,000. */
  readonly chunkSize?: number
  readonly skip?: SkipOptions
  /** Runs in the transaction that commits the skip. */
  readonly onSkip?: (skipped: SkippedItem<In>) => unknown
  readonly retry?: RetryOptions
}

/** A part of a job. */
export type Step = FunctionStep | ChunkStep<unknown, unknown>

/** Makes a step of a reader, a processor and a writer, and infers the type of the items from one to the next. */
export function chunkStep<In, Out = In>(step: ChunkStep<In, Out>): Step {
  return step as Step
}

export function checkSteps(job: string, steps: readonly Step[]): readonly Step[] {
  if (!Array.isArray(steps) || steps.length === 0) throw new TypeError(`The job ${job} needs a list of steps.`)
  for (const step of steps) checkStep(job, step)
  const repeated = firstRepeated(steps.map(({ name }) => name))
  if (repeated) throw new TypeError(`The job ${job} has two steps named ${repeated}.`)
  return steps
}

function checkStep(job: string, step: Step): void {
  if (typeof step?.name !== 'string' || !step.name)
    throw new TypeError(`Each step of the job ${job} needs a name, which its checkpoint is kept under.`)
  const owner = `The step ${step.name} of ${job}`
  checkPolicy(`${owner}: retry`, step.retry, ['limit', 'on', 'delay'])
  const delay = step.retry?.delay ?? 0
  requireCount(`${owner}: retry.delay`, typeof delay === 'object' ? delay.millis : delay, 0)
  if ('run' in step) return refuseUnknownOptions(step, ['name', 'run', 'transactional', 'retry'], owner)
  refuseUnknownOptions(step, ['name', 'reader', 'processor', 'writer', 'chunkSize', 'skip', 'onSkip', 'retry'], owner)
  if (!step.reader || !step.writer) throw new TypeError(`${owner} needs either run, or a reader and a writer.`)
  if (step.onSkip && !step.skip) throw new TypeError(`${owner} has onSkip, but skips nothing without skip.`)
  requireCount(`${owner}: chunkSize`, step.chunkSize ?? 1, 1)
  checkPolicy(`${owner}: skip`, step.skip, ['limit', 'on'])
}

function checkPolicy(owner: string, policy: SkipOptions | undefined, known: readonly string[]): void {
  if (!policy) return
  refuseUnknownOptions(policy, known, owner)
  if (policy.limit !== Number.POSITIVE_INFINITY) requireCount(`${owner}.limit`, policy.limit, 0)
  if (typeof policy.on === 'function' && (policy.on.prototype instanceof Error || policy.on === (Error as unknown)))
    throw new TypeError(`${owner}.on takes classes as a list: [${policy.on.name}].`)
}
