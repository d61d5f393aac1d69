import {
  AutoConfiguration,
  Bean,
  ConditionalOnClass,
  ConditionalOnMissingBean,
  Configuration,
  CurrentTransaction,
  EnableConfigurationProperties,
  Environment,
  GracefulShutdown,
  Import,
  InjectAll,
  LoggerFactory,
  Optional,
  Order,
  OutboxFactory,
} from 'vernal'
import { FailedJobs } from '../api/failed-jobs.js'
import { JobInterceptor } from '../api/job-interceptor.js'
import { JobQueue } from '../api/job-queue.js'
import { QueueServer } from '../backends/queue-server.js'
import { BackendOpener } from '../runtime/backend-opener.js'
import { JobHandlers } from '../runtime/job-handlers.js'
import { AttemptObserver, JobRunner } from '../runtime/job-runner.js'
import { JobStorage } from '../runtime/job-storage.js'
import { JobWorkers } from '../runtime/job-workers.js'
import { JobsProperties } from '../runtime/jobs-properties.js'
import { StoredFailedJobs } from '../runtime/stored-failed-jobs.js'
import { StoredJobQueue } from '../runtime/stored-job-queue.js'

const LOGGER = 'vernal.jobs'

@Configuration()
@ConditionalOnClass('@vernal/starter-redis')
@Import(async () => (await import('./redis-jobs-configuration.js')).RedisJobsConfiguration)
class RedisJobsSwitch {}

@Configuration()
@ConditionalOnClass('@vernal/starter-sql')
@Import(async () => (await import('./sql-jobs-configuration.js')).SqlJobsConfiguration)
class SqlJobsSwitch {}

@Configuration()
@ConditionalOnClass('@vernal/starter-actuator')
@Import(
  async () => (await import('../actuator/jobs-endpoint.js')).JobsEndpoint,
  async () => (await import('../actuator/job-metrics.js')).JobMetrics,
)
class ActuatorJobsSwitch {}

/** Not exported, so that an application's compiler never reads the types of BullMQ or devalue. */
@Configuration()
class JobsConfiguration {
  @Bean(JobStorage, { name: 'vernal.jobs.storage' })
  async storage(
    properties: JobsProperties,
    environment: Environment,
    loggers: LoggerFactory,
    @InjectAll(QueueServer) servers: QueueServer[],
    @Optional() outboxes?: OutboxFactory,
  ): Promise<JobStorage> {
    const logger = loggers.getLogger(LOGGER)
    const opener = new BackendOpener(servers, properties, environment, logger)
    const storage = new JobStorage(opener, outboxes, properties)
    await storage.openIfUsed()
    return storage
  }

  @Bean(JobQueue, { name: 'vernal.jobs.queue' })
  @ConditionalOnMissingBean()
  queue(
    storage: JobStorage,
    handlers: JobHandlers,
    @InjectAll(JobInterceptor) interceptors: JobInterceptor[],
    @Optional() transaction?: CurrentTransaction,
  ): JobQueue {
    return new StoredJobQueue(storage, handlers, transaction, interceptors)
  }

  @Bean(FailedJobs, { name: 'vernal.jobs.failed' })
  @ConditionalOnMissingBean()
  failed(storage: JobStorage): FailedJobs {
    return new StoredFailedJobs(storage)
  }

  /** Starts before the web server and schedules, and so stops after what may still enqueue. */
  @Bean(JobWorkers, { name: 'vernal.jobs.workers' })
  @Order(-1000)
  workers(
    storage: JobStorage,
    handlers: JobHandlers,
    { worker }: JobsProperties,
    environment: Environment,
    shutdown: GracefulShutdown,
    loggers: LoggerFactory,
    @InjectAll(JobInterceptor) interceptors: JobInterceptor[],
    @Optional() observer?: AttemptObserver,
  ): JobWorkers {
    const logger = loggers.getLogger(LOGGER)
    const runner = new JobRunner((text) => environment.maskSecrets(text), observer, interceptors, logger)
    const workers = new JobWorkers(storage, handlers, runner, worker, logger)
    shutdown.signal.addEventListener('abort', () => workers.onShutdown())
    return workers
  }
}

/** Gives the application a `JobQueue` and its `FailedJobs`, and runs the methods that have `@JobHandler()`. */
@AutoConfiguration({ after: ['RedisAutoConfiguration', 'SqlAutoConfiguration', 'MetricsAutoConfiguration'] })
@EnableConfigurationProperties(JobsProperties)
@Import(JobHandlers, RedisJobsSwitch, SqlJobsSwitch, JobsConfiguration, ActuatorJobsSwitch)
export class JobsAutoConfiguration {}
