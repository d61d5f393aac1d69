import { Application } from 'vernal'
import type { BeanNode } from '../contract/page-data.js'
import { inContext } from '../endpoint/contexts.js'
import { isFromDashboard } from '../endpoint/dashboard-requests.js'
import { BuiltInEndpoint, type OperationRequest, ReadOperation } from '../endpoint/decorators.js'

@BuiltInEndpoint('beans')
export class BeansEndpoint {
  constructor(private readonly application: Application) {}

  @ReadOperation()
  beans({ context }: OperationRequest): object {
    if (isFromDashboard(context.request)) return this.#graph()
    const { application } = this
    const beans = application.beans.map(({ name, scope, type, place, source }) => [
      name,
      {
        aliases: [],
        scope,
        type: type?.name,
        resource: place ?? source,
        dependencies: application.dependenciesOf(name),
      },
    ])
    return inContext(application.environment, { beans: Object.fromEntries(beans) })
  }

  #graph(): BeanNode[] {
    return this.application.beans.map(({ name, type, source, scope, place }) => ({
      name,
      type: type?.name,
      source,
      scope,
      place,
      dependencies: this.application.dependenciesOf(name),
    }))
  }
}
