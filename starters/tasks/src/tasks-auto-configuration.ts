import {
  AutoConfiguration,
  ConditionalOnClass,
  ConditionalOnWebApplication,
  Configuration,
  EnableConfigurationProperties,
  Import,
} from 'vernal'
import { AsyncAspect } from './async/async-aspect.js'
import { AsyncExecutor } from './async/async-tasks.js'
import { TaskExecutionProperties } from './async/task-execution-properties.js'
import { TaskLockProperties } from './locks/task-lock-properties.js'
import { TaskLocks } from './locks/task-locks.js'
import { RetryAspect } from './retry/retry-aspect.js'
import { ScheduledTasks } from './scheduling/scheduled-tasks.js'
import { Scheduler } from './scheduling/scheduler.js'
import { TaskSchedulingProperties } from './scheduling/task-scheduling-properties.js'
import { Transactions } from './support/transactions.js'

@Configuration('vernal.tasks.sqlSwitch')
@ConditionalOnClass('@vernal/starter-sql')
@Import(async () => (await import('./locks/sql-lock-store.js')).SqlLockSource)
class SqlLockSwitch {}

@Configuration('vernal.tasks.redisSwitch')
@ConditionalOnClass('@vernal/starter-redis')
@Import(async () => (await import('./locks/redis-lock-store.js')).RedisLockSource)
class RedisLockSwitch {}

@Configuration('vernal.tasks.actuatorSwitch')
@ConditionalOnClass('@vernal/starter-actuator')
@ConditionalOnWebApplication()
@Import(
  async () => (await import('./actuator/scheduled-tasks-endpoint.js')).ScheduledTasksEndpoint,
  async () => (await import('./actuator/task-metrics.js')).TaskMetrics,
)
class TaskActuatorSwitch {}

/** Puts `@Scheduled()`, `@Async()` and `@Retryable()` into effect. */
@AutoConfiguration()
@EnableConfigurationProperties(TaskSchedulingProperties, TaskLockProperties, TaskExecutionProperties)
@Import(Transactions, RetryAspect, AsyncExecutor, AsyncAspect, TaskLocks, Scheduler, ScheduledTasks)
@Import(SqlLockSwitch, RedisLockSwitch, TaskActuatorSwitch)
export class TasksAutoConfiguration {}
