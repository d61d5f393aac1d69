import { inspect } from 'node:util'
import type { HandlerMethod } from '../metadata/handler-method.js'
import { PathScope, type Scoped } from '../paths/path-scope.js'
import { HandlerInterceptor, isPending } from './handler-interceptor.js'

/** Where and when one interceptor applies. */
export class InterceptorRegistration {
  /** @internal */
  readonly settings = {
    include: [] as string[],
    exclude: [] as string[],
    order: 0,
    guardsFiles: true,
    applies: (_handler: HandlerMethod, _isForward: boolean): boolean => true,
  }

  /** Limits it to these paths. */
  addPathPatterns(...patterns: string[]): this {
    this.settings.include.push(...patterns)
    return this
  }

  excludePathPatterns(...patterns: string[]): this {
    this.settings.exclude.push(...patterns)
    return this
  }

  /** Lets requests for static files, and for paths that nothing handles, pass without it. */
  excludeStaticResources(): this {
    this.settings.guardsFiles = false
    return this
  }

  /**
   * Leaves it out where `applies` gives false, which is asked at start-up. Each handler is asked about twice: for
   * requests that come to it directly, and for those that are forwarded to it. Static files count as forwarded.
   */
  onlyFor(applies: (handler: HandlerMethod, isForward: boolean) => boolean): this {
    this.settings.applies = applies
    return this
  }

  /** Lower goes first; 0 by default. Equals keep the order of their registration. */
  order(order: number): this {
    this.settings.order = order
    return this
  }
}

/** Collects the application's interceptors. */
export class InterceptorRegistry {
  readonly #entries: [HandlerInterceptor, InterceptorRegistration][] = []

  addInterceptor(interceptor: HandlerInterceptor): InterceptorRegistration {
    const registration = new InterceptorRegistration()
    this.#entries.push([interceptor, registration])
    return registration
  }

  /** @internal */
  finish(isStrict: boolean): Interceptors {
    const all = this.#entries
      .toSorted(([, a], [, b]) => a.settings.order - b.settings.order)
      .map(([added, { settings }]) => ({
        added,
        settings,
        value: isStrict ? refusingUnclear(added) : added,
        scope: new PathScope(settings.include, settings.exclude),
      }))
    const applying = (handler: HandlerMethod, isForward: boolean): typeof all =>
      all.filter(({ settings }) => settings.applies(handler, isForward))
    return {
      added: all.map(({ added }) => added),
      addedFor: (handler) => applying(handler, false).map(({ added, scope }) => ({ value: added, scope })),
      for: applying,
      forFiles: (handler) => applying(handler, true).filter(({ settings }) => settings.guardsFiles),
    }
  }
}

/** The application's interceptors, in order. */
export interface Interceptors {
  readonly added: readonly HandlerInterceptor[]
  /** As they were added, for reports. */
  addedFor(handler: HandlerMethod): readonly Scoped<HandlerInterceptor>[]
  for(handler: HandlerMethod, isForward: boolean): readonly Scoped<HandlerInterceptor>[]
  forFiles(handler: HandlerMethod): readonly Scoped<HandlerInterceptor>[]
}

/** The same interceptor, except that it fails where `preHandle` gives a database's "no", such as 0, null or a byte. */
function refusingUnclear(interceptor: HandlerInterceptor): HandlerInterceptor {
  const check = (verdict: unknown): unknown => {
    if (verdict === undefined || verdict === false || (verdict && !ArrayBuffer.isView(verdict))) return verdict
    throw new TypeError(
      `${interceptor.constructor.name}.preHandle() gave ${inspect(verdict)}, which is neither true nor false.`,
    )
  }
  return {
    preHandle(request, reply, handler): unknown {
      const verdict = interceptor.preHandle?.(request, reply, handler)
      return isPending(verdict, reply) ? Promise.resolve(verdict).then(check) : check(verdict)
    },
    postHandle: interceptor.postHandle?.bind(interceptor),
    afterCompletion: interceptor.afterCompletion?.bind(interceptor),
  }
}
