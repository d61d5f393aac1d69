import { ResponseEntity } from '@vernal/starter-web'
import { BuiltInEndpoint, ReadOperation } from '../endpoint/decorators.js'
import { MeterRegistry } from './meter-registry.js'

@BuiltInEndpoint('prometheus')
export class PrometheusEndpoint {
  constructor(private readonly meters: MeterRegistry) {}

  @ReadOperation('', { produces: 'text/plain' })
  async scrape(): Promise<ResponseEntity> {
    const registry = this.meters.prometheusRegistry
    return ResponseEntity.ok(await registry.metrics()).contentType(registry.contentType)
  }
}
