import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Awaitable } from '../http/action.js'

/** Renders a page. */
export abstract class View {
  /** The media type of what it renders. HTML by default. */
  declare readonly contentType?: string
  abstract render(
    model: Readonly<Record<string, unknown>>,
    request: FastifyRequest,
    reply: FastifyReply,
  ): Awaitable<string | Uint8Array>
}

/** Finds the view that a controller named. All such beans are asked, in `@Order`. */
export abstract class ViewResolver {
  /** Returns nothing to leave the name to the next resolver. */
  abstract resolveViewName(name: string): Awaitable<View | undefined>
}
