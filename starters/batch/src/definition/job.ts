import { refuseUnknownOptions } from 'vernal'
import { checkSteps, type Step } from './step.js'

/** The parameters of a run, by name. */
export type JobParameters = Readonly<Record<string, string | undefined>>

/** A `secret` is required too, but is no part of the instance, and is neither stored nor logged. */
export type ParameterKinds = Readonly<Record<string, 'required' | 'optional' | 'secret'>>

type ValuesOf<Kinds> = { readonly [Name in keyof Kinds]: Kinds[Name] extends 'optional' ? string | undefined : string }

/** What a job is made of. */
export interface JobOptions<Kinds extends ParameterKinds = ParameterKinds> {
  /** Its checkpoints are kept under this name: up to 100 letters, digits, dots, dashes and underscores. */
  readonly name: string
  /** The parameters that it takes. Any other is refused. */
  readonly parameters?: Kinds
  /** Whether parameters that it has completed with start it again from the beginning. By default they are refused. */
  readonly repeatable?: boolean
  /** The steps in order, or a function that makes them for each run. */
  readonly steps: readonly Step[] | ((parameters: ValuesOf<Kinds>) => readonly Step[])
}

/** Steps that run in order, and resume where they stopped. Return it from a `@Bean` method. */
export class Job<const Kinds extends ParameterKinds = ParameterKinds> {
  readonly name: string
  /** @internal */
  readonly parameters: ParameterKinds
  /** @internal */
  readonly isRepeatable: boolean
  /** @internal */
  readonly stepsFor: (parameters: JobParameters) => readonly Step[]

  constructor(options: JobOptions<Kinds>) {
    const { name, parameters = {}, repeatable = false, steps } = options
    if (typeof name !== 'string' || !/^[\w.-]{1,100}$/.test(name))
      throw new TypeError(`A job's name is up to 100 letters, digits, dots, dashes and underscores, unlike "${name}".`)
    refuseUnknownOptions(options, ['name', 'parameters', 'repeatable', 'steps'], `the job ${name}`)
    for (const [parameter, kind] of Object.entries(parameters))
      if (!['required', 'optional', 'secret'].includes(kind as string))
        throw new TypeError(`The parameter ${parameter} of ${name} must be 'required', 'optional' or 'secret'.`)
    if (typeof steps !== 'function') checkSteps(name, steps)
    this.name = name
    this.parameters = parameters
    this.isRepeatable = repeatable
    this.stepsFor = (given) => (typeof steps === 'function' ? checkSteps(name, steps(given as ValuesOf<Kinds>)) : steps)
  }
}
