import { type ApplicationArguments, OneOffRunner } from 'vernal'
import type { Job, JobParameters } from '../definition/job.js'
import { invalidParameters } from '../definition/parameters.js'
import { firstRepeated } from '../options.js'
import type { JobLauncher } from '../running/job-launcher.js'
import { reported } from './reported.js'

/** Runs the job that `vernal.batch.job.name` names, and ends the process with its result. */
export class JobRunner extends OneOffRunner {
  constructor(
    private readonly job: () => Job,
    private readonly fresh: boolean,
    private readonly launcher: JobLauncher,
  ) {
    super()
  }

  run(args: ApplicationArguments): Promise<number> {
    return reported(async () => {
      const job = this.job()
      const { status } = await this.launcher.run(job, parametersIn(args, job), { fresh: this.fresh })
      return status === 'COMPLETED' ? 0 : 1
    })
  }
}

function parametersIn({ nonOptionArgs, options }: ApplicationArguments, job: Job): JobParameters {
  const pairs = nonOptionArgs.map((arg, index) => {
    const [, name, value] = /^([^=]+)=(.*)$/s.exec(arg) ?? []
    // It is not quoted, since it may be a part of a secret.
    if (name === undefined) throw invalidParameters(job, `Parameter number ${index + 1} is not written as name=value.`)
    return [name, value] as const
  })
  const names = pairs.map(([name]) => name)
  const repeated = firstRepeated(names)
  if (repeated) throw invalidParameters(job, `The parameter ${repeated} is given twice.`)
  const dashed = Object.keys(job.parameters).find((name) => options.has(name) && !names.includes(name))
  if (dashed) throw invalidParameters(job, `--${dashed} is a setting. Write the parameter without the dashes.`)
  return Object.fromEntries(pairs)
}
