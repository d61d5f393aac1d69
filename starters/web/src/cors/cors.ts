import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Action } from '../http/action.js'
import { addVary } from '../http/sending.js'
import { listOf } from '../metadata/controllers.js'
import type { HandlerMethod } from '../metadata/handler-method.js'
import type { PathPattern } from '../paths/path-pattern.js'
import { type Scoped, selecting } from '../paths/path-scope.js'
import { type CorsOptions, crossOrigins } from './cors-options.js'
import { type ExpandList, Policy } from './policy.js'

/** The rules by path, and how to read the texts of any rule. */
export interface GlobalCors {
  readonly rules: readonly Scoped<CorsOptions>[]
  readonly expand: ExpandList
}

function merge(first: CorsOptions, second: CorsOptions): CorsOptions {
  const union = (
    key: 'origins' | 'originPatterns' | 'methods' | 'allowedHeaders' | 'exposedHeaders',
  ): readonly string[] | undefined =>
    (first[key] ?? second[key]) === undefined ? undefined : [...listOf(first[key]), ...listOf(second[key])]
  return {
    ...first,
    ...second,
    origins: union('origins'),
    originPatterns: union('originPatterns'),
    methods: union('methods'),
    allowedHeaders: union('allowedHeaders'),
    exposedHeaders: union('exposedHeaders'),
  }
}

export function isPreflight({ method, headers }: FastifyRequest): boolean {
  return method === 'OPTIONS' && headers.origin !== undefined && headers['access-control-request-method'] !== undefined
}

/** The CORS rules that hold for a route, as a function of the request. */
export class CorsRules {
  readonly #select: (request: FastifyRequest, reply: FastifyReply) => Policy | undefined

  private constructor(select: (request: FastifyRequest, reply: FastifyReply) => Policy | undefined) {
    this.#select = select
  }

  /** Nothing, where no rule can apply. */
  static of(
    { rules, expand }: GlobalCors,
    route?: { pattern: PathPattern; handler: HandlerMethod; methods: readonly string[] },
  ): CorsRules | undefined {
    const { beanType, methodName } = route?.handler ?? {}
    const declared = beanType
      ? [crossOrigins.find(beanType), crossOrigins.find(beanType, methodName)].filter((each) => each !== undefined)
      : []
    const combined = declared.length > 0 ? declared.reduce(merge) : undefined
    const own = combined && { ...combined, methods: combined.methods ?? route?.methods }
    const policyOf = (options: CorsOptions): Policy => new Policy(options, own && route?.handler, expand)
    const select = selecting(
      rules.map(({ value, scope }) => ({ scope, value: policyOf(own ? merge(value, own) : value) })),
      route?.pattern,
    )
    // With a global rule that names the origins, the handler's own may leave them out.
    const alone =
      own && (select && own.allowCredentials && !own.origins && !own.originPatterns ? undefined : policyOf(own))
    return select || alone ? new CorsRules((request, reply) => select?.(request, reply)[0] ?? alone) : undefined
  }

  /** Adds the headers for an allowed origin, and refuses another before the action runs. */
  around(action: Action): Action {
    return (request, reply) => {
      const policy = this.#select(request, reply)
      const { origin } = request.headers
      if (policy) addVary(reply, 'Origin')
      if (policy && origin !== undefined && !isSameOrigin(origin, request)) policy.admit(origin, request.method, reply)
      return action(request, reply)
    }
  }

  policyFor(request: FastifyRequest, reply: FastifyReply): Policy | undefined {
    return this.#select(request, reply)
  }

  /** Whether a rule applied. */
  answerPreflight(request: FastifyRequest, reply: FastifyReply): boolean {
    const policy = this.#select(request, reply)
    policy?.answerPreflight(request, reply)
    return policy !== undefined
  }
}

/** Behind a proxy that ends TLS the scheme is not known here, so the browser's own verdict counts first. */
export function isSameOrigin(origin: string, request: FastifyRequest): boolean {
  return request.headers['sec-fetch-site'] === 'same-origin' || origin === `${request.protocol}://${request.host}`
}
