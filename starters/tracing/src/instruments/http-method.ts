import type { Attributes } from '@opentelemetry/api'

const KNOWN = new Set(['CONNECT', 'DELETE', 'GET', 'HEAD', 'OPTIONS', 'PATCH', 'POST', 'PUT', 'QUERY', 'TRACE'])

/** The conventions keep other methods out of names, so that a client cannot make up any number of those. */
export function spanNameOf(method: string): string {
  return KNOWN.has(method) ? method : 'HTTP'
}

export function methodAttributes(method: string): Attributes {
  if (KNOWN.has(method)) return { 'http.request.method': method }
  return { 'http.request.method': '_OTHER', 'http.request.method_original': method }
}
