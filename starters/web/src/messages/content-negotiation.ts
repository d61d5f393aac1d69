import type { FastifyRequest } from 'fastify'
import { firstOf, type Parameters } from '../http/form-decoding.js'
import { ANY_TYPE } from '../http/media-type.js'
import { quote, ResponseStatusException } from '../http/response-status-exception.js'

/** Decides what a request asks for. A `WebMvcConfigurer` can adjust it. */
export class ContentNegotiationConfigurer {
  #parameter = 'format'
  #favorParameter = false
  #ignoreAccept = false
  #fallback = ANY_TYPE
  readonly #mediaTypes = new Map([
    ['json', 'application/json'],
    ['xml', 'application/xml'],
    ['html', 'text/html'],
  ])

  /** Lets a query parameter, such as `?format=json`, override the Accept header. */
  favorParameter(favor: boolean): this {
    this.#favorParameter = favor
    return this
  }

  parameterName(name: string): this {
    this.#parameter = name
    return this
  }

  ignoreAcceptHeader(ignore: boolean): this {
    this.#ignoreAccept = ignore
    return this
  }

  /** What is preferred for a client that takes anything. */
  defaultContentType(type: string): this {
    this.#fallback = `${type},${ANY_TYPE};q=0.1`
    return this
  }

  /** Gives a media type a short name, for the parameter and for view names such as `report.csv`. */
  mediaType(extension: string, type: string): this {
    this.#mediaTypes.set(extension.toLowerCase(), type.toLowerCase())
    return this
  }

  /** @internal What the request asks for, as an Accept header would say it. */
  acceptOf(request: FastifyRequest): string {
    const format = this.#favorParameter ? firstOf((request.query as Parameters | null)?.[this.#parameter]) : undefined
    if (format) {
      const type = this.#mediaTypes.get(format.toLowerCase())
      if (type) return type
      throw new ResponseStatusException(
        406,
        `The ${this.#parameter} ${quote(format)} is not one of: ${[...this.#mediaTypes.keys()].join(', ')}.`,
      )
    }
    const { accept } = request.headers
    return !accept || accept === ANY_TYPE || this.#ignoreAccept ? this.#fallback : accept
  }

  /** @internal An error keeps its status whatever was asked for. */
  lenientAcceptOf(request: FastifyRequest): string {
    try {
      return this.acceptOf(request)
    } catch {
      return request.headers.accept ?? ANY_TYPE
    }
  }

  /** @internal */
  extensionsOf(type: string): string[] {
    const extensions: string[] = []
    for (const [extension, other] of this.#mediaTypes) if (other === type) extensions.push(extension)
    return extensions
  }
}
