import { ServerSlot } from '../http/server-slot.js'
import { ContentNegotiationConfigurer } from '../messages/content-negotiation.js'
import { View, ViewResolver } from './view.js'
/** What the resolver that negotiates has to choose from. */
export interface ViewChoices {
  readonly negotiation: ContentNegotiationConfigurer
  /** All resolvers but those that negotiate. */
  readonly resolvers: readonly ViewResolver[]
  readonly defaultViews: readonly View[]
}

export const VIEW_CHOICES = new ServerSlot<ViewChoices>()
