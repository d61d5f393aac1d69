import { STATUS_CODES } from 'node:http'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { escapeByNumber } from '../http/escape-html.js'
import type { Exchange } from '../http/exchange.js'
import { bestType } from '../http/media-type.js'
import { publicPathOf } from '../http/outer-path.js'
import type { RequestFailure } from '../http/request-failure.js'
import { addVary } from '../http/sending.js'
import { VIEW_CHOICES } from '../views/view-choices.js'
import { ERROR_PRESENTATION } from './error-presentation.js'

const STYLE = `:root{color-scheme:light dark;font:17px/1.6 system-ui,sans-serif}main{max-width:44rem;margin:12vh auto;padding:0 1.5rem}
h1 span,small{color:light-dark(#666,#aaa)}p,small{overflow-wrap:anywhere}pre{overflow:auto;padding:1rem;border-radius:6px;background:#8882;font-size:.8rem}`

type Attributes = Readonly<Record<string, unknown>>

/** An application's own attributes may lack any name, or mean something else by it. */
function textsOf(attributes: Attributes): Attributes {
  return Object.fromEntries(
    Object.entries(attributes).filter(([, value]) => typeof value === 'string' || typeof value === 'number'),
  )
}

function phraseOf(status: number): string {
  return STATUS_CODES[status] ?? 'Error'
}

/** The page for an application that has no error page of its own. It shows the status, and what the attributes hold. */
export function builtInPage(attributes: Attributes, status: number): string {
  const { error = phraseOf(status), message, exception, trace, path } = textsOf(attributes)
  const { errors, timestamp } = attributes
  const fields = Array.isArray(errors)
    ? errors
        .map((each) => (typeof each === 'string' ? each : [each?.field, each?.message].filter(Boolean).join(': ')))
        .filter(Boolean)
        .map((text) => `<li>${escapeByNumber(text)}</li>`)
    : []
  const body = [
    `<h1><span>${escapeByNumber(status)}</span> ${escapeByNumber(error)}</h1>`,
    fields.length > (message ? 1 : 0) ? `<ul>${fields.join('')}</ul>` : message && `<p>${escapeByNumber(message)}</p>`,
    exception && `<p><code>${escapeByNumber(exception)}</code></p>`,
    trace && `<pre>${escapeByNumber(trace)}</pre>`,
    `<small>${escapeByNumber([path, timestamp].filter(Boolean).join(' · '))}</small>`,
  ]
  const head = `<meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1"><link rel="icon" href="data:,">`
  return `<!doctype html><html lang="en">${head}<title>${escapeByNumber(status)} ${escapeByNumber(error)}</title><style>${STYLE}</style><main>${body.filter(Boolean).join('')}</main></html>`
}

export function basicAttributes({ status, reason }: RequestFailure, request: FastifyRequest): Record<string, unknown> {
  const message = status < 500 && reason !== undefined && { message: reason }
  return {
    timestamp: new Date().toISOString(),
    status,
    error: phraseOf(status),
    ...message,
    path: publicPathOf(request),
  }
}

export function wantsPage({ request, reply }: Exchange): boolean {
  addVary(reply, 'Accept')
  return (
    bestType(VIEW_CHOICES.of(request).negotiation.lenientAcceptOf(request), [
      'application/json',
      'application/problem+json',
      'text/html',
    ]) === 'text/html'
  )
}

/** RFC 9457, with any further attributes as extension members. */
export function problemDetail(
  { error, status: _given, message, path, ...rest }: Attributes,
  status: number,
): Attributes {
  return { type: 'about:blank', title: error ?? phraseOf(status), status, detail: message, instance: path, ...rest }
}

/** Depends on no bean or view, for when the error page has failed or there is none. */
export function sendLastResort(failure: RequestFailure, reply: FastifyReply, exchange: Exchange): void {
  const attributes = basicAttributes(failure, exchange.request)
  reply.code(failure.status)
  if (wantsPage(exchange)) reply.type('text/html; charset=utf-8').send(builtInPage(attributes, failure.status))
  else if (ERROR_PRESENTATION.of(exchange.request).usesProblemDetails)
    reply.type('application/problem+json').send(JSON.stringify(problemDetail(attributes, failure.status)))
  else reply.type('application/json').send(JSON.stringify(attributes))
}
