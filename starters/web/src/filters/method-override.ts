import type { FastifyReply, FastifyRequest } from 'fastify'
import { prepareParameters } from '../http/exchange.js'
import { firstOf } from '../http/form-decoding.js'
import { FORM, MULTIPART } from '../http/media-type.js'
import { carryBody, contentTypeOf, receivedBody } from '../http/request-body.js'
import { parameterOf } from '../http/request-parameters.js'
import { type Awaitable, andThen } from '../metadata/awaitable.js'

export const OVERRIDABLE: readonly string[] = ['PUT', 'PATCH', 'DELETE']

/** Lets a posted form ask for PUT, PATCH or DELETE in a field, since HTML forms cannot send those. */
export class HiddenHttpMethodFilter {
  readonly #field: string

  constructor(field: string = '_method') {
    this.#field = field
  }

  /**
   * @internal Changes a posted form's method, before any filter sees it, and says whether it did.
   * An upload is read for this only if `hasTarget` says that the path takes one of the other methods.
   */
  apply(request: FastifyRequest, reply: FastifyReply, hasTarget: () => boolean): Awaitable<boolean> {
    const { mediaType } = contentTypeOf(request)
    return andThen(mediaType === MULTIPART && hasTarget() ? prepareParameters(request, reply) : undefined, () => {
      const method = String(firstOf(parameterOf(request, this.#field))).toUpperCase()
      if (OVERRIDABLE.includes(method)) request.raw.method = method
      return request.method !== 'POST'
    })
  }
}

export function isPostedForm(request: FastifyRequest): boolean {
  const { mediaType } = receivedBody(request)?.input ?? contentTypeOf(request)
  return (mediaType === FORM || mediaType === MULTIPART) && request.method === 'POST'
}

/** Hands the request back to Fastify under its new method. Otherwise it would pass the hooks that guard that route. */
export function routeAgain(request: FastifyRequest, reply: FastifyReply): void {
  carryBody(request, receivedBody(request))
  // Fastify would rewrite it twice. Express has an originalUrl too, with its own prefix in it.
  if (!('baseUrl' in request.raw)) request.raw.url = request.originalUrl
  request.server.routing(request.raw, reply.hijack().raw)
}
