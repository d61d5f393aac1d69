import type { RouteDescription } from '@vernal/starter-web'
import { ExtensionPoint } from 'vernal'

/** Says what guards a route, for the `mappings` endpoint and the dashboard. The security starter has such a bean. */
export abstract class GuardDescriber extends ExtensionPoint {
  /** A line for each rule or annotation that may refuse a request for this route with this method. */
  abstract describeGuards(route: RouteDescription, method: string): readonly string[]
}
