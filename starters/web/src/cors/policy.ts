import type { FastifyReply, FastifyRequest } from 'fastify'
import { Duration } from 'vernal'
import { quote, ResponseStatusException } from '../http/response-status-exception.js'
import { addVary } from '../http/sending.js'
import { listOf, type OneOrMany } from '../metadata/controllers.js'
import type { HandlerMethod } from '../metadata/handler-method.js'
import { invalidMapping } from '../metadata/invalid-mapping.js'
import type { CorsOptions } from './cors-options.js'
import { originSource } from './origins.js'

/** The items of a text that may have placeholders, which may stand for whole lists. */
export type ExpandList = (text: string) => readonly string[]

function forbidden(what: string): ResponseStatusException {
  return new ResponseStatusException(403, `CORS does not allow ${what}.`)
}

/** One rule, ready to judge requests. */
export class Policy {
  readonly #options: CorsOptions
  readonly #origins: RegExp | undefined
  readonly #methods: readonly string[]

  constructor(given: CorsOptions, handler: HandlerMethod | undefined, expand: ExpandList) {
    const where = `The CORS rule of ${handler?.description ?? 'a CORS mapping'}`
    // A comma between brackets is in a list of ports.
    const itemsOf = (texts: OneOrMany<string>): string[] =>
      listOf(texts)
        .flatMap((text) =>
          expand(text)
            .join(',')
            .split(/,(?![^[\]]*\])/),
        )
        .map((item) => item.trim())
        .filter(Boolean)
    const patterns = itemsOf(given.originPatterns ?? [])
    const origins = itemsOf(given.origins ?? (given.originPatterns ? [] : '*'))
    const allowsAll = [...origins, ...patterns].includes('*')
    if (allowsAll && given.allowCredentials) {
      const problem = `${where} allows credentials from every origin, which would let any site act as the user.`
      throw invalidMapping(problem, handler?.place, 'Name the allowed origins.')
    }
    const sources = [...origins, ...patterns].map((origin, at) => {
      try {
        return originSource(origin, at >= origins.length)
      } catch (error) {
        const problem = `${where} has "${origin.replace(/\/\/.*@/, '//')}", which no request can come from: ${(error as Error).message}.`
        throw invalidMapping(
          problem,
          handler?.place,
          'Write origins such as https://app.example.com or http://localhost:5173.',
        )
      }
    })
    const { allowedHeaders = '*', exposedHeaders } = given
    this.#options = {
      ...given,
      allowedHeaders: itemsOf(allowedHeaders),
      exposedHeaders: exposedHeaders && itemsOf(exposedHeaders),
    }
    this.#origins = allowsAll ? undefined : new RegExp(`^(${sources.join('|') || '(?!)'})$`, 'i')
    this.#methods = itemsOf(given.methods ?? ['GET', 'HEAD', 'POST']).map((method) => method.toUpperCase())
  }

  /** What stands in the way of a request, if anything. */
  obstacleTo(origin: string, method: string): string | undefined {
    if (origin.length > 300 || this.#origins?.test(origin) === false) return `the origin ${quote(origin)}`
    const isAllowed = ['*', method, method === 'HEAD' ? 'GET' : ''].some((each) => this.#methods.includes(each))
    return isAllowed ? undefined : `the method ${quote(method)}`
  }

  get allowsCredentials(): boolean {
    return this.#options.allowCredentials === true
  }

  /** Whether it lets a request through, or the one that a preflight asks about. */
  allows({ method, headers }: FastifyRequest): boolean {
    const asked = method === 'OPTIONS' ? headers['access-control-request-method'] : undefined
    if (asked !== undefined && this.#refusedAmong(askedHeadersOf(headers))) return false
    return this.obstacleTo(headers.origin ?? '', asked ?? method) === undefined
  }

  admit(origin: string, method: string, reply: FastifyReply): void {
    const { allowCredentials, exposedHeaders } = this.#options
    const obstacle = this.obstacleTo(origin, method)
    if (obstacle) throw forbidden(obstacle)
    reply.header('access-control-allow-origin', this.#origins ? origin : '*')
    if (allowCredentials) reply.header('access-control-allow-credentials', 'true')
    if (exposedHeaders) reply.header('access-control-expose-headers', listOf(exposedHeaders).join(', '))
  }

  answerPreflight({ headers }: FastifyRequest, reply: FastifyReply): void {
    const { maxAge = Duration.ofMinutes(30) } = this.#options
    const method = String(headers['access-control-request-method'])
    const asked = askedHeadersOf(headers)
    const refused = this.#refusedAmong(asked)
    for (const name of ['Origin', 'Access-Control-Request-Method', 'Access-Control-Request-Headers'])
      addVary(reply, name)
    if (refused) throw forbidden(`the header ${quote(refused)}`)
    this.admit(headers.origin ?? '', method, reply)
    reply.header('access-control-allow-methods', this.#methods.includes('*') ? method : this.#methods.join(', '))
    if (asked.length > 0) reply.header('access-control-allow-headers', asked.join(', '))
    reply.header('access-control-max-age', Math.floor(typeof maxAge === 'number' ? maxAge : maxAge.seconds)).send()
  }

  #refusedAmong(asked: readonly string[]): string | undefined {
    const allowed = listOf(this.#options.allowedHeaders).map((name) => name.toLowerCase())
    return asked.find((name) => !allowed.includes('*') && !allowed.includes(name))
  }
}

function askedHeadersOf(headers: FastifyRequest['headers']): string[] {
  return headers['access-control-request-headers']?.toLowerCase().match(/[^\s,]+/g) ?? []
}

/** For a request whose handler is not known. A browser that sends credentials needs a rule that allows them. */
export function mostWilling(policies: readonly Policy[], request: FastifyRequest): Policy | undefined {
  const willing = policies.filter((policy) => policy.allows(request))
  return willing.find(({ allowsCredentials }) => allowsCredentials) ?? willing[0]
}
