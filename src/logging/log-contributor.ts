import { ExtensionPoint } from '../container/extension-point.js'

/** A bean that adds fields to every log entry of its application, such as the id of the current trace. */
export abstract class LogContributor extends ExtensionPoint {
  /** Called by the code that logs, and must not log itself. An entry's own fields go before these. */
  abstract logFields(): Readonly<Record<string, unknown>> | undefined
}
