import { type HandlerFunction, HandlerMapping, HandlerMethod, type Mapping, RequestContext } from '@vernal/starter-web'
import type { OpenApiDocument } from '../openapi-customizer.js'

/** With `hasServer` false, the routes are worked out and not taken from the server. */
type Generate = (hasServer: boolean) => Promise<OpenApiDocument>

/** Serves the document. It is generated at the first request, so start-up does not wait for it. */
export class ApiDocsMapping extends HandlerMapping {
  readonly #path: string
  readonly #generate: Generate
  #document: Promise<OpenApiDocument> | undefined

  constructor(path: string, generate: Generate) {
    super()
    this.#path = path
    this.#generate = generate
  }

  getMappings(): Mapping[] {
    const handle: HandlerFunction = async (request, reply) => {
      const document = await this.#generated()
      // A proxy's prefix differs between requests. The URL is relative, so that it owes nothing to the Host header.
      const servers = document.servers ?? [{ url: RequestContext.of(request, reply).contextPath || '/' }]
      // Sent here, so that the application's own converters cannot change it.
      reply.type('application/json').send(JSON.stringify({ ...document, servers }))
    }
    return [{ path: this.#path, method: 'GET', handler: HandlerMethod.of('the OpenAPI document', handle) }]
  }

  /** For `vernal openapi`, which starts nothing. */
  describe(): Promise<OpenApiDocument> {
    return this.#generate(false)
  }

  #generated(): Promise<OpenApiDocument> {
    this.#document ??= this.#generate(true).catch((error: unknown) => {
      // A customizer may succeed next time.
      this.#document = undefined
      throw error
    })
    return this.#document
  }
}
