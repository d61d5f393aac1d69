import type { RequestContext } from '@vernal/starter-web'
import type { Visitor } from '../runtime/scope.js'

/** Says who has made a request. There is such a bean only beside the security starter. */
export abstract class Visitors {
  abstract of(context: RequestContext): Visitor
}
