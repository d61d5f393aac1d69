import { remembering } from '../http/bounded-cache.js'
import { acceptedRanges, bestType, essenceOf } from '../http/media-type.js'
import type { RequestContext } from '../http/request-context.js'
import { addVary } from '../http/sending.js'
import { notAcceptable } from '../messages/body-writer.js'
import { typeOfView, type View, ViewResolver } from './view.js'
import { VIEW_CHOICES } from './view-choices.js'

/** Options of a `ContentNegotiatingViewResolver`. */
export interface ViewNegotiationOptions {
  /** Offered besides those that are found by name, such as a `JsonView`. */
  readonly defaultViews?: readonly View[]
  /** Whether a request that no view fits gets a 406, and not the first view there is. */
  readonly useNotAcceptableStatusCode?: boolean
}

/** Asks every other resolver for `name`, and for `name.ext` of each requested type, and picks the best for Accept. */
export class ContentNegotiatingViewResolver extends ViewResolver {
  override readonly order: number = Number.MIN_SAFE_INTEGER
  readonly #options: ViewNegotiationOptions
  readonly #ranges = remembering(acceptedRanges)
  /** By the offers and the Accept header, with a line break between them. */
  readonly #best = remembering((key) => {
    const [offers = '', accept = ''] = key.split('\n')
    return bestType(accept, offers.split(','))
  })

  constructor(options: ViewNegotiationOptions = {}) {
    super()
    this.#options = options
  }

  async resolveViewName(name: string, context: RequestContext): Promise<View | undefined> {
    const { request, reply, failure } = context
    const { negotiation, resolvers, defaultViews } = VIEW_CHOICES.of(request)
    const accept = failure ? negotiation.lenientAcceptOf(request) : negotiation.acceptOf(request)
    const requested = this.#ranges(accept)
    const names = [
      name,
      ...requested.flatMap((type) => negotiation.extensionsOf(type)).map((extension) => `${name}.${extension}`),
    ]
    const found: View[] = []
    for (const resolver of resolvers) {
      for (const each of names) {
        const resolving = resolver.resolveViewName(each, context)
        const view = resolving && 'then' in resolving ? await resolving : resolving
        if (!view) continue
        // No later view can be better, and the last resolver would search the disk for one.
        if (found.length === 0 && this.#isFirstChoice(essenceOf(typeOfView(view)), accept)) {
          addVary(reply, 'Accept')
          return view
        }
        found.push(view)
      }
    }
    // Were a default view to stand in for a misspelt name, a browser would be shown the whole model.
    const defaults = [...(this.#options.defaultViews ?? []), ...defaultViews]
    const candidates = [
      ...found,
      ...defaults.filter((view) => found.length > 0 || requested[0] === essenceOf(typeOfView(view))),
    ]
    if (candidates.length === 0) return undefined

    addVary(reply, 'Accept')
    const offers = candidates.map((view) => essenceOf(typeOfView(view)))
    const best = this.#best(`${offers}\n${accept}`)
    if (best === undefined && this.#options.useNotAcceptableStatusCode && !failure) throw notAcceptable(offers)
    return candidates[offers.indexOf(best ?? '')]
  }

  #isFirstChoice(type: string, accept: string): boolean {
    const ranges = this.#ranges(accept)
    return (
      (ranges[0] === type || (ranges.length === 1 && accept === '*/*')) && this.#best(`${type}\n${accept}`) === type
    )
  }
}
