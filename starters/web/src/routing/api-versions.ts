import type { Exchange } from '../http/exchange.js'
import { firstOf, type Parameters } from '../http/form-decoding.js'
import { headerParameters } from '../http/header-parameters.js'
import { essenceOf, includesType } from '../http/media-type.js'
import { quote, ResponseStatusException } from '../http/response-status-exception.js'
import { addVary } from '../http/sending.js'
import { invalidMapping } from '../metadata/invalid-mapping.js'
import type { InputDescription } from '../metadata/shapes.js'
import type { ApiVersionSettings } from './api-version-configurer.js'
import type { Route } from './route.js'
import { checkVersion, VersionNumber } from './version-number.js'

/** Chooses among the handlers of a path by the request's API version. A path that has no versions is not asked for one. */
export class ApiVersions {
  readonly #settings: ApiVersionSettings
  readonly #default: VersionNumber | undefined
  /** In rising order. */
  readonly #supported: readonly VersionNumber[]

  constructor(settings: ApiVersionSettings, routes: readonly Route[]) {
    const parse = (text: string): VersionNumber => {
      const version = VersionNumber.parse(text)
      if (version) return version
      throw invalidMapping(`The API version "${text}" is not valid: ${checkVersion(text)}.`, undefined, 'Correct it.')
    }
    this.#settings = settings
    this.#default = settings.defaultVersion === undefined ? undefined : parse(settings.defaultVersion)
    const mapped = settings.detectsSupported ? routes.flatMap(({ version }) => version?.number ?? []) : []
    this.#supported = [...settings.supported.map(parse), ...mapped, ...(this.#default ? [this.#default] : [])]
      .sort((a, b) => a.compare(b))
      .filter((version, at, all) => all[at - 1]?.compare(version) !== 0)
    if (this.#default && settings.isRequired)
      throw invalidMapping(
        'An API version is required, so the default one would never be used.',
        undefined,
        'Remove vernal.mvc.apiversion.required or .default.',
      )
    for (const route of routes) if (route.version) this.#requireSource(route)
  }

  /** Of sorted routes that fit a request in all else, those for its version; or why there is none. */
  narrow(routes: readonly Route[], exchange: Exchange): readonly Route[] | ResponseStatusException {
    const rivals = nearestOf(routes)
    if (!rivals.some(({ version }) => version)) return routes
    const text = this.#textOf(exchange)
    if (!text && (this.#settings.isRequired ?? !this.#default))
      return new ResponseStatusException(400, `An API version is required, in ${this.#sources().join(' or ')}.`)
    const wanted = text ? VersionNumber.parse(text) : this.#default
    if (text && !this.#supported.some((version) => wanted?.compare(version) === 0))
      return new ResponseStatusException(
        400,
        `The API version ${quote(text)} is not one of: ${textsOf(this.#supported).join(', ')}.`,
      )
    const chosen = servingAmong(rivals, wanted)
    return chosen.length > 0
      ? chosen
      : new ResponseStatusException(400, `This path is not part of the API version ${wanted?.text}.`)
  }

  /** How a client asks for a route, among all `routes`. Nothing, for a version in a path or media type. */
  describe(route: Route, routes: readonly Route[]): InputDescription[] {
    const { header, queryParameter } = this.#settings
    const name = header ?? queryParameter
    const rivals = routes.filter(
      ({ pattern, methods }) =>
        pattern.shape === route.pattern.shape && methods.some((each) => route.methods.includes(each)),
    )
    if (name === undefined || !rivals.some(({ version }) => version)) return []
    const values = textsOf(this.#supported.filter((version) => servingAmong(rivals, version).includes(route)))
    if (values.length === 0) return []
    // The default is of no use to a path that it does not have.
    const isRequired = (this.#settings.isRequired ?? !this.#default) || servingAmong(rivals, this.#default).length === 0
    return [{ from: header ? 'header' : 'query', name, shape: { kind: 'enum', values }, isRequired, constraints: [] }]
  }

  #textOf({ request, reply, segments }: Exchange): string | undefined {
    const { header, queryParameter, pathSegment, mediaTypeParameters } = this.#settings
    const { headers } = request
    if (header) addVary(reply, header)
    if (mediaTypeParameters.size > 0) addVary(reply, 'Accept')
    const types = mediaTypeParameters.size > 0 ? `${headers.accept},${headers['content-type']}`.split(',', 64) : []
    const given = [
      header && firstOf(headers[header.toLowerCase()]),
      queryParameter && firstOf((request.query as Parameters | null)?.[queryParameter]),
      ...[...mediaTypeParameters].flatMap(([range, name]) =>
        types.filter((type) => includesType(range, essenceOf(type))).map((type) => headerParameters(type).get(name)),
      ),
      pathSegment === undefined ? undefined : segments[pathSegment],
    ]
    return given.map((text) => text?.trim()).find(Boolean)
  }

  #sources(): string[] {
    const { header, queryParameter, pathSegment, mediaTypeParameters } = this.#settings
    return [
      header && `the header ${header}`,
      queryParameter && `the query parameter ${queryParameter}`,
      ...Array.from(mediaTypeParameters, ([type, name]) => `the parameter ${name} of ${type}`),
      pathSegment !== undefined && `segment ${pathSegment} of the path`,
    ].filter((source) => typeof source === 'string' && source !== '') as string[]
  }

  #requireSource({ handler, pattern }: Route): void {
    const { pathSegment } = this.#settings
    const count = this.#sources().length
    const problem = `${handler.description} has a version, but`
    if (count === 0) {
      const fix = 'Set vernal.mvc.apiversion.use.header, .query-parameter, .path-segment or .media-type-parameter.'
      throw invalidMapping(`${problem} nothing says where a request names one.`, handler.place, fix)
    }
    if (count === 1 && pathSegment !== undefined && pathSegment >= pattern.parts.length && !pattern.hasRest)
      throw invalidMapping(
        `${problem} ${pattern.text} has no segment ${pathSegment}.`,
        handler.place,
        'Put a variable there, as in /api/{version}/orders. Segments count from 0.',
      )
  }
}

function textsOf(versions: readonly VersionNumber[]): string[] {
  return versions.map(({ text }) => text)
}

function nearestOf(routes: readonly Route[]): readonly Route[] {
  return routes.filter(({ pattern }) => pattern.compare((routes[0] as Route).pattern) === 0)
}

/** As in Spring, the highest version up to the wanted one decides, and a fixed one ends all that came before it. */
function servingAmong(routes: readonly Route[], wanted: VersionNumber | undefined): readonly Route[] {
  const plain = routes.filter(({ version }) => !version)
  const [highest] = routes
    .flatMap(({ version }) => version?.number ?? [])
    .filter((number) => !wanted || number.compare(wanted) <= 0)
    .sort((a, b) => b.compare(a))
  if (!highest || (!wanted && plain.length > 0)) return plain
  const isLater = wanted !== undefined && wanted.compare(highest) > 0
  return routes.filter(({ version }) => version?.number.compare(highest) === 0 && (version.isBaseline || !isLater))
}
