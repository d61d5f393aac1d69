import {
  type FastifyReply,
  type FastifyRequest,
  HandlerInterceptor,
  type HandlerMethod,
  HandlerMethodArgumentResolver,
  type InterceptorRegistry,
  type MethodParameter,
  RequestContext,
  WebMvcConfigurer,
} from '@vernal/starter-web'
import { rolesFor } from './access/roles-allowed.js'
import { Authentication } from './authentication.js'
import { CsrfToken } from './csrf.js'
import { CSRF_ATTRIBUTE, type SecurityFilter } from './security-filter.js'

/** Puts the handler check before every other interceptor, and supplies `Authentication` and `CsrfToken` parameters. */
export class SecurityMvcConfigurer extends WebMvcConfigurer {
  readonly #filter: SecurityFilter

  constructor(filter: SecurityFilter) {
    super()
    this.#filter = filter
  }

  override addInterceptors(registry: InterceptorRegistry): void {
    registry
      .addInterceptor(new RolesAllowedInterceptor(this.#filter))
      .onlyFor((handler, isForward) => isForward || rolesFor(handler) !== undefined)
      .order(Number.MIN_SAFE_INTEGER)
  }

  override addArgumentResolvers(resolvers: HandlerMethodArgumentResolver[]): void {
    resolvers.push(new SecurityArguments())
  }
}

class RolesAllowedInterceptor extends HandlerInterceptor {
  readonly #filter: SecurityFilter

  constructor(filter: SecurityFilter) {
    super()
    this.#filter = filter
  }

  override preHandle(request: FastifyRequest, reply: FastifyReply, handler: HandlerMethod): Promise<boolean> {
    return this.#filter.beforeHandler(RequestContext.of(request, reply), handler)
  }
}

class SecurityArguments extends HandlerMethodArgumentResolver {
  supportsParameter({ type }: MethodParameter): boolean {
    return type === Authentication || type === CsrfToken
  }

  resolveArgument({ type }: MethodParameter, request: FastifyRequest, reply: FastifyReply): unknown {
    const context = RequestContext.of(request, reply)
    return type === CsrfToken ? context.attributes.get(CSRF_ATTRIBUTE) : Authentication.of(context)
  }
}
