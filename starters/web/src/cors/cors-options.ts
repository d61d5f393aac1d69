import type { Duration } from 'vernal'
import { Annotation } from '../metadata/annotations.js'
import type { OneOrMany } from '../metadata/controllers.js'
import { PathScope, type Scoped } from '../paths/path-scope.js'

/** Which other origins may call. Any text may be a list with commas, and may have `${key}` placeholders. */
export interface CorsOptions {
  /** Origins such as `https://app.example.com` or `https://*.example.com`. All by default. */
  readonly origins?: OneOrMany<string>
  /** More origins, in which `*` stands for any text, as in Spring. */
  readonly originPatterns?: OneOrMany<string>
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

export const crossOrigins = new Annotation<CorsOptions>()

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

  allowedOriginPatterns(...originPatterns: string[]): this {
    return this.#with({ originPatterns })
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
