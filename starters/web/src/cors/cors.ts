import type { FastifyReply, FastifyRequest } from 'fastify'
import { Duration, StartupError } from 'vernal'
import type { Action } from '../http/action.js'
import { quote, ResponseStatusException } from '../http/response-status-exception.js'
import { addVary } from '../http/sending.js'
import { Annotation } from '../metadata/annotations.js'
import { listOf, type OneOrMany } from '../metadata/controllers.js'
import type { HandlerMethod } from '../metadata/handler-method.js'
import type { PathPattern } from '../paths/path-pattern.js'
import { PathScope, type Scoped, selecting } from '../paths/path-scope.js'

/** Which other origins may call. */
export interface CorsOptions {
  /** Origins such as `https://app.example.com` or `https://*.example.com`. All by default. */
  readonly origins?: OneOrMany<string>
  /** By default a handler's own methods under `@CrossOrigin`, and GET, HEAD and POST otherwise. `*` is all. */
  readonly methods?: OneOrMany<string>
  /** The request headers that may be sent. All by default. */
  readonly allowedHeaders?: OneOrMany<string>
  /** The response headers that scripts may read. */
  readonly exposedHeaders?: OneOrMany<string>
  /** Whether cookies may be sent. It needs the origins named. */
  readonly allowCredentials?: boolean
  /** How long a browser may keep the preflight's answer: 30 minutes by default. A number is in seconds. */
  readonly maxAge?: Duration | number
}

const crossOrigins = new Annotation<CorsOptions>()

/** Allows calls from other origins to a handler, or to all of a controller's. It adds to a global rule for the path. */
export function CrossOrigin(originsOrOptions: OneOrMany<string> | CorsOptions = {}): ClassDecorator & MethodDecorator {
  const isOrigins = typeof originsOrOptions === 'string' || Array.isArray(originsOrOptions)
  return crossOrigins.decorator(isOrigins ? { origins: originsOrOptions as string } : (originsOrOptions as CorsOptions))
}

/** The global CORS rule for one path pattern. */
export class CorsRegistration {
  /** @internal */
  options: CorsOptions

  /** @internal */
  constructor(options: CorsOptions) {
    this.options = options
  }

  allowedOrigins(...origins: string[]): this {
    return this.#with({ origins })
  }

  allowedMethods(...methods: string[]): this {
    return this.#with({ methods })
  }

  allowedHeaders(...allowedHeaders: string[]): this {
    return this.#with({ allowedHeaders })
  }

  exposedHeaders(...exposedHeaders: string[]): this {
    return this.#with({ exposedHeaders })
  }

  allowCredentials(allowCredentials: boolean): this {
    return this.#with({ allowCredentials })
  }

  maxAge(maxAge: Duration | number): this {
    return this.#with({ maxAge })
  }

  #with(options: CorsOptions): this {
    this.options = { ...this.options, ...options }
    return this
  }
}

/** Collects the global CORS rules. The first whose pattern matches a path applies. */
export class CorsRegistry {
  readonly #entries: [string, CorsRegistration][] = []

  addMapping(pattern: string, options: CorsOptions = {}): CorsRegistration {
    const registration = new CorsRegistration(options)
    this.#entries.push([pattern, registration])
    return registration
  }

  /** @internal */
  scoped(): Scoped<CorsOptions>[] {
    return this.#entries.map(([pattern, { options }]) => ({ value: options, scope: new PathScope([pattern]) }))
  }
}

function merge(first: CorsOptions, second: CorsOptions): CorsOptions {
  const union = (key: 'origins' | 'methods' | 'allowedHeaders' | 'exposedHeaders'): readonly string[] | undefined =>
    (first[key] ?? second[key]) === undefined ? undefined : [...listOf(first[key]), ...listOf(second[key])]
  return {
    ...first,
    ...second,
    origins: union('origins'),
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
    global: readonly Scoped<CorsOptions>[],
    route?: { pattern: PathPattern; handler: HandlerMethod; methods: readonly string[] },
  ): CorsRules | undefined {
    const { beanType, methodName } = route?.handler ?? {}
    const declared = beanType
      ? [crossOrigins.find(beanType), crossOrigins.find(beanType, methodName)].filter((each) => each !== undefined)
      : []
    const combined = declared.length > 0 ? declared.reduce(merge) : undefined
    const own = combined && { ...combined, methods: combined.methods ?? route?.methods }
    const where = route?.handler.description ?? 'a CORS mapping'
    const select = selecting(
      global.map(({ value, scope }) => ({ scope, value: new Policy(own ? merge(value, own) : value, where) })),
      route?.pattern,
    )
    // With a global rule that names the origins, the handler's own may leave them out.
    const alone = own && (select && own.allowCredentials && !own.origins ? undefined : new Policy(own, where))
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

  /** Whether a rule applied. */
  answerPreflight(request: FastifyRequest, reply: FastifyReply): boolean {
    const policy = this.#select(request, reply)
    policy?.answerPreflight(request, reply)
    return policy !== undefined
  }
}

/** Behind a proxy that ends TLS the scheme is not known here, so the browser's own verdict counts first. */
function isSameOrigin(origin: string, request: FastifyRequest): boolean {
  return request.headers['sec-fetch-site'] === 'same-origin' || origin === `${request.protocol}://${request.host}`
}

function forbidden(what: string): ResponseStatusException {
  return new ResponseStatusException(403, `CORS does not allow ${what}.`)
}

class Policy {
  readonly #options: CorsOptions
  readonly #origins: RegExp | undefined
  readonly #methods: readonly string[]

  constructor(options: CorsOptions, where: string) {
    const origins = listOf(options.origins ?? '*')
    if (origins.includes('*') && options.allowCredentials) {
      const problem = `The CORS rule of ${where} allows credentials from every origin, which would let any site act as the user.`
      throw new StartupError({ code: 'INVALID_MAPPING', problem, fix: 'Name the allowed origins.' })
    }
    const sources = origins.map((origin) =>
      origin
        .replace(/\/$/, '')
        .replace(/[^\w*]/g, '\\$&')
        .replaceAll('*', '[\\w.-]+'),
    )
    this.#options = options
    this.#origins = origins.includes('*') ? undefined : new RegExp(`^(${sources.join('|')})$`, 'i')
    this.#methods = listOf(options.methods ?? ['GET', 'HEAD', 'POST']).map((method) => method.toUpperCase())
  }

  admit(origin: string, method: string, reply: FastifyReply): void {
    const { allowCredentials, exposedHeaders } = this.#options
    if (origin.length > 300 || this.#origins?.test(origin) === false) throw forbidden(`the origin ${quote(origin)}`)
    if (!['*', method, method === 'HEAD' ? 'GET' : ''].some((each) => this.#methods.includes(each)))
      throw forbidden(`the method ${quote(method)}`)
    reply.header('access-control-allow-origin', this.#origins ? origin : '*')
    if (allowCredentials) reply.header('access-control-allow-credentials', 'true')
    if (exposedHeaders) reply.header('access-control-expose-headers', listOf(exposedHeaders).join(', '))
  }

  answerPreflight({ headers }: FastifyRequest, reply: FastifyReply): void {
    const { allowedHeaders = '*', maxAge = Duration.ofMinutes(30) } = this.#options
    const method = String(headers['access-control-request-method'])
    const asked = headers['access-control-request-headers']?.toLowerCase().match(/[^\s,]+/g) ?? []
    const allowed = listOf(allowedHeaders).map((name) => name.toLowerCase())
    const refused = asked.find((name) => !allowed.includes('*') && !allowed.includes(name))
    for (const name of ['Origin', 'Access-Control-Request-Method', 'Access-Control-Request-Headers'])
      addVary(reply, name)
    if (refused) throw forbidden(`the header ${quote(refused)}`)
    this.admit(headers.origin ?? '', method, reply)
    reply.header('access-control-allow-methods', this.#methods.includes('*') ? method : this.#methods.join(', '))
    if (asked.length > 0) reply.header('access-control-allow-headers', asked.join(', '))
    reply.header('access-control-max-age', Math.floor(typeof maxAge === 'number' ? maxAge : maxAge.seconds)).send()
  }
}
