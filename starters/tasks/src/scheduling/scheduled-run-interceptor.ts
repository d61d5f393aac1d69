import { type BeanMethod, ExtensionPoint } from 'vernal'

/** Runs around each run of a `@Scheduled` method, but not around a plain call of it. These beans apply in `@Order`. */
export abstract class ScheduledRunInterceptor extends ExtensionPoint {
  /** Calls `proceed()` once, and returns its result. What it throws fails the run. */
  abstract aroundRun(method: BeanMethod, proceed: () => Promise<unknown>): Promise<unknown>
}
