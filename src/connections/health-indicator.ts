import { ConditionalOnMissingBean } from '../conditions/bean-conditions.js'
import { allOf } from '../conditions/composite-conditions.js'
import { guarding, toGuard } from '../conditions/condition.js'
import { ConditionalOnClass } from '../conditions/presence-conditions.js'
import { ConditionalOnProperty } from '../conditions/setting-conditions.js'
import type { BeanDecorator } from '../container/bean-decorators.js'
import { ExtensionPoint } from '../container/extension-point.js'

/** What a `HealthIndicator` has found. */
export interface Health {
  readonly status: 'UP' | 'DOWN' | 'OUT_OF_SERVICE' | 'UNKNOWN' | (string & {})
  readonly details?: Readonly<Record<string, unknown>>
}

/** One check of the actuator's health endpoint. It is listed under its bean's name, without a final `HealthIndicator`. */
export abstract class HealthIndicator extends ExtensionPoint {
  /** May be async. A throw counts as `DOWN`, and so does taking too long, at which `signal` aborts. */
  abstract health(signal: AbortSignal): Health | Promise<Health>
}

type Probe = (signal: AbortSignal) => Promise<Health['details']>

class ProbingHealthIndicator extends HealthIndicator {
  readonly #probe: Probe

  constructor(probe: Probe) {
    super()
    this.#probe = probe
  }

  async health(signal: AbortSignal): Promise<Health> {
    return { status: 'UP', details: await this.#probe(signal) }
  }
}

/** An indicator that is up, with the details that `probe` gives, unless that rejects. */
export function healthIndicatorOf(probe: Probe): HealthIndicator {
  return new ProbingHealthIndicator(probe)
}

/**
 * Matches if the actuator starter is installed, `management.health.<name>.enabled` is not false, and there is no bean
 * named `<name>HealthIndicator` yet.
 */
export function ConditionalOnEnabledHealthIndicator(name: string): BeanDecorator {
  const conditions = allOf(
    ConditionalOnClass('@vernal/starter-actuator'),
    ConditionalOnProperty(`management.health.${name}.enabled`, { matchIfMissing: true }),
    ConditionalOnMissingBean(`${name}HealthIndicator`),
  )
  return guarding({ ...toGuard(conditions), label: `@ConditionalOnEnabledHealthIndicator('${name}')` })
}
