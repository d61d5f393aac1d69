import { didYouMean } from 'vernal'
import { JobLaunchError } from '../errors.js'
import type { Job, JobParameters } from './job.js'

/** A run's parameters, once they are checked. */
export interface CheckedParameters {
  /** For the steps. An empty value counts as none. */
  readonly values: JobParameters
  /** Those that make the instance, sorted by name. */
  readonly identifying: readonly (readonly [name: string, value: string])[]
  readonly secrets: readonly string[]
}

export function checkParameters(job: Job, given: JobParameters): CheckedParameters {
  const known = Object.keys(job.parameters)
  const entries = Object.entries(given).filter((entry): entry is [string, string] => (entry[1] ?? '') !== '')
  const values = Object.fromEntries(entries)
  const problems = [
    ...Object.keys(given)
      .filter((name) => !known.includes(name))
      .map((name) => `The job ${job.name} has no parameter ${name}.${didYouMean(name, known)}`),
    ...entries.filter(([, value]) => typeof value !== 'string').map(([name]) => `The parameter ${name} must be text.`),
    ...known
      .filter((name) => job.parameters[name] !== 'optional' && !Object.hasOwn(values, name))
      .map((name) => `The job ${job.name} needs the parameter ${name}.`),
  ]
  if (problems.length > 0) throw invalidParameters(job, problems.join('\n'))
  const isSecret = ([name]: [string, string]): boolean => job.parameters[name] === 'secret'
  return {
    values,
    identifying: entries.filter((entry) => !isSecret(entry)).sort(([a], [b]) => (a < b ? -1 : 1)),
    secrets: entries.filter(isSecret).map(([, value]) => value),
  }
}

export function invalidParameters(job: Job, problem: string): JobLaunchError {
  const usage = Object.entries(job.parameters).map(([name, kind]) =>
    kind === 'optional' ? `[${name}=…]` : `${name}=…`,
  )
  return new JobLaunchError({
    code: 'BATCH_PARAMETERS_INVALID',
    problem,
    fix: `It takes ${usage.join(' ') || 'no parameters'}.`,
  })
}
