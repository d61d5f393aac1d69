import { Environment, Optional } from 'vernal'
import { BuiltInEndpoint, ReadOperation } from '../endpoint/decorators.js'
import { publishable } from '../endpoint/publishable.js'
import { HttpExchangeRecorder } from './http-exchange-recorder.js'

@BuiltInEndpoint('httpexchanges')
export class HttpExchangesEndpoint {
  constructor(
    private readonly environment: Environment,
    @Optional() private readonly recorder?: HttpExchangeRecorder,
  ) {}

  @ReadOperation()
  httpExchanges(): object {
    return publishable({ exchanges: this.recorder?.exchanges ?? [] }, this.environment)
  }
}
