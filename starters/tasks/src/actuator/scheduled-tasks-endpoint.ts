import { Endpoint, ReadOperation } from '@vernal/starter-actuator'
import { ConditionalOnMissingBean, Environment } from 'vernal'
import type { Schedule } from '../scheduling/schedule.js'
import { type Entry, Scheduler } from '../scheduling/scheduler.js'
import type { Execution } from '../scheduling/task.js'
import { reasonOf, typeOf } from '../support/errors.js'
import { SCHEDULES_PANEL } from './schedules-panel.js'

@Endpoint('scheduledtasks', { panel: SCHEDULES_PANEL })
@ConditionalOnMissingBean('scheduledtasksEndpoint')
export class ScheduledTasksEndpoint {
  constructor(
    private readonly scheduler: Scheduler,
    private readonly environment: Environment,
  ) {}

  @ReadOperation()
  scheduledTasks(): object {
    const list = (kind: Schedule['kind']): object[] =>
      this.scheduler.entries
        .filter(({ trigger }) => trigger.schedule.kind === kind)
        .map((entry) => this.#describe(entry))
    return { cron: list('cron'), fixedDelay: list('fixedDelay'), fixedRate: list('fixedRate'), custom: list('once') }
  }

  #describe({ task, trigger: { schedule, next } }: Entry): object {
    return {
      runnable: { target: task.method.label },
      ...timingOf(schedule),
      lock: task.lockName,
      nextExecution: next === undefined ? undefined : { time: new Date(next).toISOString() },
      lastExecution: task.last && this.#describeRun(task.last),
    }
  }

  #describeRun({ time, status, error }: Execution): object {
    const exception =
      status === 'ERROR' ? { type: typeOf(error), message: this.environment.maskSecrets(reasonOf(error)) } : undefined
    return { time: time.toISOString(), status, exception }
  }
}

function timingOf(schedule: Schedule): object {
  const { initialDelay } = schedule
  if (schedule.kind === 'cron') return { expression: schedule.cron.toString(), zone: schedule.zone }
  return 'interval' in schedule ? { initialDelay, interval: schedule.interval } : { trigger: 'once', initialDelay }
}
