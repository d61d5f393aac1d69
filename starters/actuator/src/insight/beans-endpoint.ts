import { Application } from 'vernal'
import { inContext } from '../endpoint/contexts.js'
import { BuiltInEndpoint, ReadOperation } from '../endpoint/decorators.js'

@BuiltInEndpoint('beans')
export class BeansEndpoint {
  constructor(private readonly application: Application) {}

  @ReadOperation()
  beans(): object {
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
}
