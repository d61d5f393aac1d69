import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Parts } from '../converters/multipart-resolver.js'
import { addParameter, checkQuery, type Parameters } from '../http/form-decoding.js'
import { FORM } from '../http/media-type.js'
import { receivedBody } from '../http/request-body.js'
import { exchangeOf, existingExchange } from '../http/request-context.js'
import { ResponseStatusException } from '../http/response-status-exception.js'

/** Checks the query and the form, and reads a multipart body. It returns a promise only for that. */
export function prepareParameters(request: FastifyRequest, reply: FastifyReply): Promise<void> | undefined {
  const body = receivedBody(request)
  if (!body && !request.url.includes('%')) return undefined
  const exchange = existingExchange(request)
  // An error page must not fail for the reason that it is shown for.
  if (exchange?.failure) return undefined
  checkQuery(request.url)
  if (!body) return undefined
  if (body.error) throw body.error
  if (body.input?.mediaType === FORM) body.input.parsed()
  if (!body.multipart || body.parts) return undefined

  const { multipart, bodyLimit } = exchangeOf(request, reply).mvc
  if (!multipart) throw new ResponseStatusException(415, 'Multipart requests are switched off.')
  return multipart.resolve(body.multipart, request, reply, bodyLimit).then((parts) => {
    body.parts = parts
  })
}

/** The fields of a URL-encoded form, or of a multipart one that has been read. */
export function formOf(request: FastifyRequest): Parts | undefined {
  const body = receivedBody(request)
  if (body?.multipart) return body.parts
  return body?.input?.mediaType === FORM ? (body.input.tryParse().value as Parameters | undefined) : undefined
}

/** The query and the form together. */
export function parametersOf(request: FastifyRequest): Parts {
  const query = (request.query ?? {}) as Parameters
  const form = formOf(request)
  if (!form) return query
  const all: Parts = Object.create(null)
  for (const source of [query, form]) {
    for (const name in source) for (const value of [source[name] ?? []].flat()) addParameter(all, name, value)
  }
  return all
}

export function parameterOf(request: FastifyRequest, name: string): Parts[string] | undefined {
  const inQuery = (request.query as Parameters | null)?.[name]
  if (!receivedBody(request)) return inQuery
  const inForm = formOf(request)?.[name]
  return inQuery === undefined || inForm === undefined ? (inQuery ?? inForm) : [inQuery, inForm].flat()
}

/** For a handler that reads `request.body` itself, which a body that could not be read would leave undefined. */
export function requireReadableBody(request: FastifyRequest): FastifyRequest {
  const body = receivedBody(request)
  const error = body?.error ?? body?.input?.tryParse().error
  const exchange = error ? existingExchange(request) : undefined
  // An exception handler or error page is there to report this very error.
  if (error && exchange?.thrown === undefined && !exchange?.failure) throw error
  return request
}
