import { CorsRules, type GlobalCors } from '../cors/cors.js'
import { ErrorHandling } from '../errors/error-handling.js'
import { Filter, withFilters } from '../filters/filters.js'
import type { Action } from '../http/action.js'
import { catching } from '../http/action.js'
import { exchangeOf } from '../http/exchange.js'
import { RequestLocales } from '../i18n/request-locales.js'
import { PathPattern } from '../paths/path-pattern.js'
import type { Scoped } from '../paths/path-scope.js'
import { Route } from './route.js'
/** What runs around whatever answers a request from outside: CORS, filters, and a locale that must be waited for. */
export class Surroundings {
  readonly #filters: readonly Scoped<Filter>[]
  readonly #globalCors: GlobalCors
  readonly #locales: RequestLocales
  readonly #fail: ErrorHandling['fail']
  readonly #isObserved: boolean

  constructor(
    filters: readonly Scoped<Filter>[],
    globalCors: GlobalCors,
    locales: RequestLocales,
    fail: ErrorHandling['fail'],
    isObserved: boolean,
  ) {
    this.#filters = filters
    this.#globalCors = globalCors
    this.#locales = locales
    this.#fail = fail
    this.#isObserved = isObserved
  }

  get hasRules(): boolean {
    return this.#filters.length + this.#globalCors.rules.length > 0
  }

  corsFor(route?: Route): CorsRules | undefined {
    return CorsRules.of(this.#globalCors, route)
  }

  /** Without a pattern, each request's path decides what applies. */
  around(action: Action, pattern: PathPattern | undefined, cors: CorsRules | undefined): Action {
    const filtered = withFilters(
      this.#locales.before(action, pattern === undefined),
      this.#filters,
      pattern,
      this.#fail,
    )
    const outer = catching(cors ? cors.around(filtered) : filtered, this.#fail)
    if (!pattern || !this.#isObserved) return outer
    return (request, reply) => {
      exchangeOf(request, reply).pattern = pattern.text
      return outer(request, reply)
    }
  }
}
