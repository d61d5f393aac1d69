import { DataSource, Kysely, TransactionTemplate } from '@vernal/starter-sql'
import {
  AutoConfiguration,
  Bean,
  Conditional,
  ConditionalOnBean,
  ConditionalOnMissingBean,
  Configuration,
  EnableConfigurationProperties,
  Environment,
  GracefulShutdown,
  Import,
  InjectProvider,
  LoggerFactory,
  ObjectProvider,
  Order,
} from 'vernal'
import { BatchProperties } from './batch-properties.js'
import { Job } from './definition/job.js'
import { JobLauncher } from './running/job-launcher.js'
import { jobNamed, SqlJobLauncher } from './running/sql-job-launcher.js'
import { JobPreparation } from './startup/job-preparation.js'
import { JobRunner } from './startup/job-runner.js'
import type { Tables } from './store/tables.js'

@Configuration('vernal.batch.launcherConfiguration')
@ConditionalOnMissingBean(JobLauncher)
@ConditionalOnBean(DataSource)
class LauncherConfiguration {
  /** Before schedules and servers, which may launch a job at once. */
  @Bean(JobPreparation, 'vernal.batch.preparation')
  @Order(-1000)
  preparation(
    @InjectProvider(Job) jobs: ObjectProvider<Job>,
    db: Kysely<Tables>,
    { vendor }: DataSource,
    transactions: TransactionTemplate,
    { initializeSchema }: BatchProperties,
  ): JobPreparation {
    return new JobPreparation(
      () => jobs.getAll(),
      { db: db.withoutPlugins(), vendor, transactions },
      initializeSchema === 'always',
    )
  }

  @Bean(JobLauncher, 'vernal.batch.jobLauncher')
  jobLauncher(
    preparation: JobPreparation,
    { lease, progressInterval }: BatchProperties,
    shutdown: GracefulShutdown,
    environment: Environment,
    loggers: LoggerFactory,
  ): JobLauncher {
    return new SqlJobLauncher(preparation.jobs, preparation.database, () => preparation.tables(), shutdown, {
      leaseMillis: Math.ceil(lease.millis),
      progressMillis: progressInterval.millis,
      begunSinceDrop: /^create/i.test(environment.get('vernal.orm.ddl-auto')?.trim() ?? '') ? new Set() : undefined,
      logger: loggers.getLogger('vernal.batch'),
      maskSecrets: (text) => environment.maskSecrets(text),
    })
  }
}

@Configuration('vernal.batch.runnerConfiguration')
@Conditional(({ environment }) => {
  const match = Boolean(environment.get('vernal.batch.job.name'))
  return { match, reason: `vernal.batch.job.name is ${match ? 'set' : 'not set'}` }
})
class RunnerConfiguration {
  @Bean(JobRunner, 'vernal.batch.runner')
  runner(@InjectProvider(Job) jobs: ObjectProvider<Job>, { job }: BatchProperties, launcher: JobLauncher): JobRunner {
    return new JobRunner(() => jobNamed(job.name ?? '', jobs.getAll()), job.fresh, launcher)
  }
}

/** Gives the application a `JobLauncher`, and runs the job that `vernal.batch.job.name` names. */
@AutoConfiguration({ after: ['SqlAutoConfiguration'] })
@EnableConfigurationProperties(BatchProperties)
@Import(LauncherConfiguration, RunnerConfiguration)
export class BatchAutoConfiguration {}
