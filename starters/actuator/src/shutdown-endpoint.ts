import { Application } from 'vernal'
import { BuiltInEndpoint, type OperationRequest, WriteOperation } from './endpoint/decorators.js'

@BuiltInEndpoint('shutdown')
export class ShutdownEndpoint {
  constructor(private readonly application: Application) {}

  @WriteOperation()
  shutdown({ context }: OperationRequest): object {
    // The answer leaves first. A bean that fails to close is in the log and in the exit code.
    context.signal.addEventListener('abort', () => void this.application.exit().catch(() => undefined))
    return { message: 'Shutting down, bye...' }
  }
}
