import {
  type FastifyReply,
  type FastifyRequest,
  HandlerInterceptor,
  HandlerMethod,
  type InterceptorRegistry,
  ResponseStatusException,
  WebMvcConfigurer,
} from '@vernal/starter-web'
import type { EndpointHandlerMapping } from '../endpoint/endpoint-handler-mapping.js'
import { cameByManagementPort } from '../port/management-port.js'

/** Keeps the application's handlers off the management port, where one such as `/**` overlaps an endpoint's path. */
export class PortSeparation extends WebMvcConfigurer {
  readonly #mapping: EndpointHandlerMapping

  constructor(mapping: EndpointHandlerMapping) {
    super()
    this.#mapping = mapping
  }

  override addInterceptors(registry: InterceptorRegistry): void {
    const paths = this.#mapping.operations.map(({ path }) => path)
    const ours = new Set(this.#mapping.getMappings().map(({ handler }) => handler))
    if (paths.length > 0) registry.addInterceptor(new PortGuard(ours)).addPathPatterns(...paths)
  }
}

class PortGuard extends HandlerInterceptor {
  readonly #ours: ReadonlySet<HandlerMethod>

  constructor(ours: ReadonlySet<HandlerMethod>) {
    super()
    this.#ours = ours
  }

  override preHandle(request: FastifyRequest, _reply: FastifyReply, handler: HandlerMethod): boolean {
    if (cameByManagementPort(request) !== this.#ours.has(handler)) throw new ResponseStatusException(404)
    return true
  }
}
