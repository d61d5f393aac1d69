import { readFile } from 'node:fs/promises'
import { createRequire } from 'node:module'
import { posix } from 'node:path'
import { type HandlerFunction, HandlerMapping, HandlerMethod, type Mapping, RequestContext } from '@vernal/starter-web'
import { CONTENT_SECURITY_POLICY, type CsrfToken, INITIALIZER, swaggerUiPage } from './swagger-ui-page.js'

const require = createRequire(import.meta.url)
// Only its files are used. Those of swagger-ui-dist would bring an install script that calls home.
const PACKAGE = '@fastify/swagger-ui'
const JAVASCRIPT = 'text/javascript; charset=utf-8'
const FILE_TYPES = {
  'swagger-ui-bundle.js': JAVASCRIPT,
  'swagger-ui.css': 'text/css; charset=utf-8',
  'favicon-32x32.png': 'image/png',
}

/** Serves the docs page and the files that it loads. */
export class SwaggerUiMapping extends HandlerMapping {
  readonly #path: string
  readonly #folder: string
  readonly #documentPath: string
  readonly #title: string

  constructor(path: string, documentPath: string, title: string) {
    super()
    this.#path = path
    this.#folder = posix.join(posix.dirname(path), 'swagger-ui')
    this.#documentPath = documentPath
    this.#title = title
  }

  getMappings(): Mapping[] {
    const files = Object.entries(FILE_TYPES).map(([name, type]) =>
      mapping(`${this.#folder}/${name}`, async (_request, reply) => {
        const bytes = await readFile(require.resolve(`${PACKAGE}/static/${name}`))
        // The page's links have the package's version.
        reply.type(type).header('cache-control', 'private, max-age=31536000').send(bytes)
      }),
    )
    return [
      mapping([this.#path, `${this.#folder}/index.html`], (request, reply) =>
        this.#sendPage(RequestContext.of(request, reply)),
      ),
      mapping(`${this.#folder}/swagger-initializer.js`, (_request, reply) => reply.type(JAVASCRIPT).send(INITIALIZER)),
      ...files,
    ]
  }

  #sendPage({ contextPath, attributes, reply }: RequestContext): void {
    const page = swaggerUiPage({
      title: this.#title,
      folder: contextPath + this.#folder,
      version: require(`${PACKAGE}/package.json`).version,
      documentUrl: contextPath + this.#documentPath,
      csrf: attributes.get('_csrf') as CsrfToken | undefined,
    })
    reply
      .type('text/html; charset=utf-8')
      .headers({ 'cache-control': 'no-store', 'content-security-policy': CONTENT_SECURITY_POLICY })
      .send(page)
  }
}

function mapping(path: string | readonly string[], handle: HandlerFunction): Mapping {
  return { path, method: 'GET', handler: HandlerMethod.of('the Swagger UI', handle) }
}
