import { type HandlerFunction, HandlerMapping, HandlerMethod, type Mapping, RequestContext } from '@vernal/starter-web'
import type { OpenApiDocument } from '../openapi-customizer.js'

type Generate = (contextPath: string) => Promise<OpenApiDocument>

/** Serves the document. It is generated at the first request, so start-up does not wait for it. */
export class ApiDocsMapping extends HandlerMapping {
  readonly #path: string
  readonly #generate: Generate
  #json: Promise<string> | undefined

  constructor(path: string, generate: Generate) {
    super()
    this.#path = path
    this.#generate = generate
  }

  getMappings(): Mapping[] {
    const handle: HandlerFunction = async (request, reply) => {
      const json = await this.#jsonFor(RequestContext.of(request, reply).contextPath)
      // Sent here, so that the application's own converters cannot change it.
      reply.type('application/json').send(json)
    }
    return [{ path: this.#path, method: 'GET', handler: HandlerMethod.of('the OpenAPI document', handle) }]
  }

  #jsonFor(contextPath: string): Promise<string> {
    this.#json ??= this.#generate(contextPath).then(JSON.stringify, (error: unknown) => {
      // A customizer may succeed next time.
      this.#json = undefined
      throw error
    })
    return this.#json
  }
}
