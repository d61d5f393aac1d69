import { ConditionalOnAvailableEndpoint, MeterRegistry } from '@vernal/starter-actuator'
import { anyOf, type BeanMethod, Component, Conditional, InjectProvider, ObjectProvider } from 'vernal'
import { type Execution, TaskObserver } from '../scheduling/task.js'
import { typeOf } from '../support/errors.js'

/** Times each run, as Spring's `tasks.scheduled.execution` does. */
@Component('vernal.tasks.metrics')
@Conditional(anyOf(ConditionalOnAvailableEndpoint('metrics'), ConditionalOnAvailableEndpoint('prometheus')))
export class TaskMetrics extends TaskObserver {
  constructor(@InjectProvider(MeterRegistry) private readonly meters: ObjectProvider<MeterRegistry>) {
    super()
  }

  taskEnded(method: BeanMethod, { status, error }: Execution, millis: number): void {
    const labels = {
      code_function: method.name,
      code_namespace: method.class.name,
      exception: status === 'ERROR' ? typeOf(error) : 'none',
      outcome: status,
    }
    const name = 'tasks_scheduled_execution_seconds'
    this.meters
      .getIfUnique()
      ?.histogram({ name, help: 'How long scheduled tasks ran.', labelNames: Object.keys(labels) })
      .observe(labels, millis / 1000)
  }
}
