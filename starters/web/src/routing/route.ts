import type { FastifyRequest } from 'fastify'
import { remembering } from '../http/bounded-cache.js'
import { bestType, essenceOf, includesType, isConcrete } from '../http/media-type.js'
import { contentTypeOf, receivedBody } from '../http/request-body.js'
import { parameterOf } from '../http/request-parameters.js'
import { ResponseStatusException } from '../http/response-status-exception.js'
import { notAcceptable, unsupportedType } from '../messages/body-writer.js'
import { listOf } from '../metadata/controllers.js'
import type { HandlerMethod } from '../metadata/handler-method.js'
import { invalidMapping } from '../metadata/invalid-mapping.js'
import type { PathPattern } from '../paths/path-pattern.js'
import type { Mapping } from './handler-mappings.js'
import { type MappedVersion, VersionNumber } from './version-number.js'

/** What a mapping without methods takes. OPTIONS is left to the automatic answer. */
const USUAL_METHODS: readonly string[] = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE']

/** One pattern of a mapping, with its conditions. */
export class Route {
  readonly pattern: PathPattern
  readonly handler: HandlerMethod
  readonly methods: readonly string[]
  readonly namesMethods: boolean
  readonly consumes: readonly string[]
  readonly produces: readonly string[]
  readonly params: readonly string[]
  readonly headers: readonly string[]
  readonly version: MappedVersion | undefined
  /** The variables of all of the mapping's patterns. */
  readonly variables: readonly string[]
  /** A view controller or the welcome page, which gives way to any other route for the same requests. */
  readonly yields: boolean
  readonly bestTypeFor: (accept: string) => string | undefined

  constructor(pattern: PathPattern, mapping: Mapping, variables: readonly string[], yields: boolean) {
    this.pattern = pattern
    this.handler = mapping.handler
    this.namesMethods = listOf(mapping.method).length > 0
    this.methods = this.namesMethods ? listOf(mapping.method).map((method) => method.toUpperCase()) : USUAL_METHODS
    this.consumes = listOf(mapping.consumes).map(essenceOf)
    this.produces = listOf(mapping.produces)
    this.params = listOf(mapping.params)
    this.headers = listOf(mapping.headers)
    this.version = mapping.version === undefined ? undefined : versionOf(mapping.version, mapping.handler)
    this.variables = variables
    this.yields = yields
    const offers = this.produces.map(essenceOf)
    this.bestTypeFor = remembering(
      (accept) =>
        bestType(accept, offers) ?? (accept.includes('*/*') ? offers.find((offer) => !isConcrete(offer)) : undefined),
    )
  }

  get hasConditions(): boolean {
    return (
      this.version !== undefined ||
      this.consumes.length + this.produces.length + this.params.length + this.headers.length > 0
    )
  }

  takesMethod(method: string): boolean {
    return this.methods.includes(method) || (method === 'HEAD' && this.methods.includes('GET'))
  }

  takesContent(request: FastifyRequest): boolean {
    if (this.consumes.length === 0 || (request.headers['content-type'] === undefined && !receivedBody(request)))
      return true
    const { mediaType } = contentTypeOf(request)
    const [wanted, unwanted] = [false, true].map((negated) =>
      this.consumes.filter((range) => range.startsWith('!') === negated),
    )
    const fits = (range: string): boolean => includesType(range.replace('!', ''), mediaType)
    return !unwanted?.some(fits) && (wanted?.length === 0 || wanted?.some(fits) === true)
  }

  takesParams(request: FastifyRequest): boolean {
    return this.params.every((condition) => holds(condition, (name) => parameterOf(request, name)))
  }

  takesHeaders(request: FastifyRequest): boolean {
    return this.headers.every((condition) => holds(condition, (name) => request.headers[name.toLowerCase()]))
  }

  /** Negative if this is the more specific. */
  compare(other: Route): number {
    const precision = ({ consumes }: Route): number => (consumes.length === 0 ? 0 : consumes.every(isConcrete) ? 2 : 1)
    const values = (conditions: readonly string[]): number => conditions.filter((each) => /[^!]=/.test(each)).length
    return (
      this.pattern.compare(other.pattern) ||
      Number(this.yields) - Number(other.yields) ||
      other.params.length - this.params.length ||
      values(other.params) - values(this.params) ||
      other.headers.length - this.headers.length ||
      values(other.headers) - values(this.headers) ||
      precision(other) - precision(this)
    )
  }

  /** Whether no request could tell the two apart. */
  clashesWith(other: Route): boolean {
    const same = (a: readonly string[], b: readonly string[]): boolean => a.toSorted().join() === b.toSorted().join()
    const overlap = (a: readonly string[], b: readonly string[]): boolean =>
      a.length + b.length === 0 || a.some((each) => b.map(essenceOf).includes(essenceOf(each)))
    return (
      this.yields === other.yields &&
      this.namesMethods === other.namesMethods &&
      (this.version && other.version
        ? this.version.number.compare(other.version.number) === 0
        : this.version === other.version) &&
      this.methods.some((method) => other.methods.includes(method)) &&
      same(this.params, other.params) &&
      same(this.headers, other.headers) &&
      overlap(this.consumes, other.consumes) &&
      overlap(this.produces, other.produces)
    )
  }
}

function versionOf(text: string, { description, place }: HandlerMethod): MappedVersion {
  const number = VersionNumber.parse(text.replace(/\+$/, ''))
  if (number) return { text, number, isBaseline: text.endsWith('+') }
  throw invalidMapping(
    `"${text}" cannot be the version of ${description}.`,
    place,
    'Write it as 1, 1.2 or 1.2.3, with a + for the later ones too.',
  )
}

function holds(condition: string, read: (name: string) => unknown): boolean {
  const [, absent, name = '', negated, expected] = /^(!)?([^!=]+)(?:(!)?=(.*))?$/s.exec(condition) ?? []
  const value = read(name.trim())
  if (expected === undefined) return (value === undefined) === (absent !== undefined)
  return [value].flat().includes(expected) !== (negated !== undefined)
}

/** Of the routes that match the path, those whose other conditions hold. `accept` is only asked for where `produces` matters. */
export function fittingRoutes(routes: readonly Route[], request: FastifyRequest, accept: () => string): Route[] {
  return routes.filter(
    (route) =>
      route.takesMethod(request.method) &&
      route.takesContent(request) &&
      (route.produces.length === 0 || route.bestTypeFor(accept()) !== undefined) &&
      route.takesParams(request) &&
      route.takesHeaders(request),
  )
}

/** The best of sorted routes that all fit. */
export function bestRoute(
  fitting: readonly Route[],
  { method }: FastifyRequest,
  accept: () => string,
): Route | undefined {
  const [first] = fitting
  if (!first || fitting.length === 1) return first

  let equals = fitting.filter((route) => route.compare(first) === 0)
  const offers = equals.flatMap((route) => (route.produces.length > 0 ? (route.bestTypeFor(accept()) ?? []) : []))
  if (offers.length > 0) {
    const best = bestType(accept(), offers)
    // A client that did not name the type gets the handler that has no preference, if there is one.
    const general = accept()
      .toLowerCase()
      .includes(best ?? '')
      ? []
      : equals.filter((route) => route.produces.length === 0)
    equals = general.length > 0 ? general : equals.filter((route) => route.bestTypeFor(accept()) === best)
  }
  return (
    equals.find((route) => route.namesMethods && route.methods.includes(method)) ??
    equals.find((route) => route.namesMethods) ??
    equals[0] ??
    first
  )
}

export function allowedMethods(routes: readonly Route[]): string {
  const order = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE']
  return [...order.filter((method) => routes.some((route) => route.takesMethod(method))), 'OPTIONS'].join(', ')
}

export function methodNotAllowed(method: string, allow: string): ResponseStatusException {
  return new ResponseStatusException(405, `${method} is not supported here; use ${allow}.`, { headers: { allow } })
}

/** Why none of the routes for a path takes a request. Nothing, if only their `headers` stand in the way. */
export function refusalBy(
  routes: readonly Route[],
  request: FastifyRequest,
  accept: () => string,
): ResponseStatusException | undefined {
  const byMethod = routes.filter((route) => route.takesMethod(request.method))
  if (byMethod.length === 0) return methodNotAllowed(request.method, allowedMethods(routes))
  const byContent = byMethod.filter((route) => route.takesContent(request))
  if (byContent.length === 0)
    return unsupportedType(
      contentTypeOf(request).mediaType,
      byMethod.flatMap(({ consumes }) => consumes.filter((type) => !type.startsWith('!'))),
    )
  const byAccept = byContent.filter((route) => route.produces.length === 0 || route.bestTypeFor(accept()))
  if (byAccept.length === 0) return notAcceptable(byContent.flatMap(({ produces }) => produces))
  if (byAccept.some((route) => route.takesParams(request))) return undefined
  return new ResponseStatusException(
    400,
    `The parameters must meet: ${byAccept.map(({ params }) => params.join(' and ')).join(', or ')}.`,
  )
}
