import { STATUS_CODES } from 'node:http'
import type { FastifyReply, FastifyRequest } from 'fastify'
import Negotiator from 'negotiator'
import { rawPathOf } from '../http/request-path.js'

/** Answers a request that failed: a browser with a page, and other clients with JSON. */
export class ErrorController {
  respond(status: number, error: unknown, request: FastifyRequest, reply: FastifyReply): void {
    const message = status < 500 && error instanceof Error ? error.message : undefined
    const title = STATUS_CODES[status]
    reply.code(status)
    if (new Negotiator(request).mediaType(['application/json', 'text/html']) !== 'text/html') {
      reply.send({ timestamp: new Date(), status, error: title, message, path: rawPathOf(request.url) })
      return
    }
    const text = (message ?? '').replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)
    reply
      .type('text/html; charset=utf-8')
      .send(`<!doctype html><title>${status} ${title}</title><h1>${status} ${title}</h1><p>${text}</p>`)
  }
}
