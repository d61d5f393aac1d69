import { ExtensionPoint } from 'vernal'

/** What a `HealthIndicator` has found. */
export interface Health {
  readonly status: 'UP' | 'DOWN' | 'OUT_OF_SERVICE' | 'UNKNOWN' | (string & {})
  readonly details?: Readonly<Record<string, unknown>>
}

/** One check of the health endpoint. It is listed under its bean's name, without a final `HealthIndicator`. */
export abstract class HealthIndicator extends ExtensionPoint {
  /** May be async. A throw counts as `DOWN`, and so does taking too long, at which `signal` aborts. */
  abstract health(signal: AbortSignal): Health | Promise<Health>
}
