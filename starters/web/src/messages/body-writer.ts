import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Class } from 'vernal'
import { remembering } from '../http/bounded-cache.js'
import { encodeText } from '../http/charsets.js'
import {
  bestType,
  essenceOf,
  includesType,
  isConcrete,
  OCTET_STREAM,
  parseContentType,
  withCharset,
} from '../http/media-type.js'
import { quote, ResponseStatusException } from '../http/response-status-exception.js'
import { addVary } from '../http/sending.js'
import type { ContentNegotiationConfigurer } from './content-negotiation.js'
import type { HttpMessageConverter } from './http-message-converter.js'
import { JsonHttpMessageConverter } from './json-converter.js'

/** Writes only what a handler's declared type has. */
export interface DeclaredBody {
  narrow(value: unknown): unknown
  toJson(value: unknown): string
}

interface Choice {
  write(value: unknown): string | Uint8Array | undefined
  readonly charset: string | undefined
  readonly textHeader: string
  readonly bytesHeader: string
}

/** How values of one class are written. */
interface Plan {
  readonly type: Class
  readonly offers: readonly string[]
  readonly varies: boolean
  forAccept(accept: string): Choice | undefined
  forType(header: string): Choice | undefined
}

/** Writes values through the converters. The choice is worked out once for each class and Accept header. */
export class BodyWriter {
  readonly #converters: readonly HttpMessageConverter[]
  readonly #negotiation: ContentNegotiationConfigurer
  readonly #produces: readonly string[]
  readonly #declared: DeclaredBody | undefined
  readonly #plans = new WeakMap<Class, Plan>()
  /** A handler nearly always returns the same class. */
  #lastPlan: Plan | undefined

  constructor(
    converters: readonly HttpMessageConverter[],
    negotiation: ContentNegotiationConfigurer,
    produces: readonly string[],
    declared?: DeclaredBody,
  ) {
    this.#declared = declared
    this.#converters = converters.filter((converter) => converter.write)
    this.#negotiation = negotiation
    this.#produces = produces
  }

  /** With `insist`, a client that accepts nothing on offer gets the first offer and not a 406. */
  write(value: NonNullable<unknown>, request: FastifyRequest, reply: FastifyReply, insist: boolean): void {
    const plan = this.#planFor(value)
    const preset = reply.getHeader('content-type')
    let choice: Choice | undefined
    if (preset !== undefined) choice = plan.forType(String(preset))
    else {
      if (plan.varies) addVary(reply, 'Accept')
      choice = plan.forAccept(insist ? this.#negotiation.lenientAcceptOf(request) : this.#negotiation.acceptOf(request))
      const [first] = choice ? [] : plan.offers.filter(isConcrete)
      if (first && !insist) throw notAcceptable(plan.offers)
      if (first) choice = plan.forAccept(first)
    }
    if (!choice)
      throw new Error(
        `No HttpMessageConverter writes a ${plan.type.name} as ${preset ?? (this.#produces.join(' or ') || 'anything')}.`,
      )

    const body = choice.write(value)
    if (typeof body === 'string') reply.header('content-type', choice.textHeader).send(encodeText(body, choice.charset))
    else reply.header('content-type', choice.bytesHeader).send(body)
  }

  /** For a 304, which must vary as the whole response would. */
  noteVary(value: NonNullable<unknown>, reply: FastifyReply): void {
    if (!reply.hasHeader('content-type') && this.#planFor(value).varies) addVary(reply, 'Accept')
  }

  #planFor(value: NonNullable<unknown>): Plan {
    // Not value.constructor, which is data in an object that came from a client.
    const type: Class = Object.getPrototypeOf(value)?.constructor ?? Object
    if (this.#lastPlan?.type !== type) this.#lastPlan = this.#plans.get(type) ?? this.#plan(type)
    return this.#lastPlan
  }

  /** A converter that was made for the value's class gets the value itself. */
  #writing(converter: HttpMessageConverter, mediaType: string): Choice['write'] {
    const declared = converter.supports(Object) ? this.#declared : undefined
    if (!declared) return (value) => converter.write?.(value, mediaType)
    if (converter.constructor === JsonHttpMessageConverter && !(converter as JsonHttpMessageConverter).indents)
      return declared.toJson
    return (value) => converter.write?.(declared.narrow(value), mediaType)
  }

  #plan(type: Class): Plan {
    const converters = this.#converters.filter((converter) => converter.supports(type))
    const forType = remembering((header): Choice | undefined => {
      const { mediaType, charset } = parseContentType(header)
      const converter = converters.find(({ mediaTypes }) =>
        mediaTypes.some((range) => includesType(essenceOf(range), mediaType)),
      )
      return (
        converter && {
          write: this.#writing(converter, mediaType),
          charset,
          textHeader: withCharset(header),
          bytesHeader: header,
        }
      )
    })
    // Were text negotiated, a link could make a browser run it as HTML.
    const fixed = type === String ? 'text/plain' : type === Buffer || type === Uint8Array ? OCTET_STREAM : undefined
    const headers =
      this.#produces.length > 0 ? this.#produces : fixed ? [fixed] : converters.flatMap(({ mediaTypes }) => mediaTypes)
    const offers = [...new Set(headers.map(essenceOf))].filter((offer) => !isConcrete(offer) || forType(offer))
    const forAccept = remembering((accept): Choice | undefined => {
      const best =
        fixed && this.#produces.length === 0
          ? fixed
          : bestType(
              accept,
              offers.filter((offer) => !isXhtml(offer, accept)),
            )
      return best === undefined ? undefined : forType(headers.find((header) => essenceOf(header) === best) ?? best)
    })
    const plan = { type, offers, varies: offers.filter(isConcrete).length > 1, forAccept, forType }
    this.#plans.set(type, plan)
    return plan
  }
}

/** A browser asks for `application/xhtml+xml` before XML, and would take data sent as that for a page. */
function isXhtml(offer: string, accept: string): boolean {
  return offer === 'application/*+xml' && accept.toLowerCase().includes('xhtml')
}

export function notAcceptable(offers: readonly string[]): ResponseStatusException {
  return new ResponseStatusException(
    406,
    `The response can only be ${[...new Set(offers.filter((offer) => !offer.includes('*')))].join(', ')}.`,
  )
}

export function unsupportedType(mediaType: string, supported: readonly string[]): ResponseStatusException {
  const accept = [...new Set(supported.map(essenceOf).filter(isConcrete))].join(', ')
  return new ResponseStatusException(
    415,
    `The Content-Type ${quote(mediaType)} is not supported${accept ? `; use ${accept}` : ''}.`,
    { headers: accept ? { accept } : {} },
  )
}
