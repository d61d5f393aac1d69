import type { FastifyRequest } from 'fastify'
import { addParameter, type Parameters } from './form-decoding.js'
import { FORM } from './media-type.js'
import { type Parts, unreadableParts } from './multipart-file.js'
import { receivedBody } from './request-body.js'

/** The fields of a URL-encoded form, or of a multipart one that has been read. */
export function formOf(request: FastifyRequest): Parts | undefined {
  const body = receivedBody(request)
  if (body?.multipart) return body.parts
  return body?.input?.mediaType === FORM ? (body.input.tryParse().value as Parameters | undefined) : undefined
}

/** Throws for a part that is no valid text, if it is one that the caller reads. */
export function requireReadable(form: Parts | undefined, reads: (name: string) => boolean): void {
  const unreadable = form && unreadableParts.get(form)
  if (unreadable) for (const [name, error] of unreadable) if (reads(name)) throw error
}

/** The query and the form together. `reads` knows the names that matter to the caller. */
export function parametersOf(request: FastifyRequest, reads: (name: string) => boolean): Parts {
  const query = (request.query ?? {}) as Parameters
  const form = formOf(request)
  if (!form) return query
  requireReadable(form, reads)
  const all: Parts = Object.create(null)
  for (const source of [query, form]) {
    for (const name in source) for (const value of [source[name] ?? []].flat()) addParameter(all, name, value)
  }
  return all
}

export function parameterOf(request: FastifyRequest, name: string): Parts[string] | undefined {
  const inQuery = (request.query as Parameters | null)?.[name]
  if (!receivedBody(request)) return inQuery
  const form = formOf(request)
  requireReadable(form, (each) => each === name)
  const inForm = form?.[name]
  return inQuery === undefined || inForm === undefined ? (inQuery ?? inForm) : [inQuery, inForm].flat()
}

/**
 * The items of `name`, `name[]` and `name[0]`. An array says that each is whole, as it is too under the marker `_name`
 * of a form's boxes. A lone text may still be a list with commas.
 */
export function listParameterOf(request: FastifyRequest, name: string): Parts[string] | undefined {
  const all = parametersOf(request, (each) => each === name || each.startsWith(`${name}[`))
  const indexed: [number, Parts[string]][] = []
  for (const key in all) {
    const index = key.startsWith(name) ? /^\[(\d*)\]$/.exec(key.slice(name.length))?.[1] : undefined
    if (index !== undefined) indexed.push([Number(index), all[key] ?? []])
  }
  if (indexed.length === 0 && all[`_${name}`] === undefined) return all[name]
  return [all[name] ?? [], ...indexed.sort(([a], [b]) => a - b).map(([, value]) => value)].flat()
}
