import type { SerializeOptions } from 'cookie'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { cookieLibrary } from '../http/cookie-library.js'

/** The header need not be trusted for this: a client that lies only makes its own cookie stricter. */
export function isSecure(request: FastifyRequest): boolean {
  return request.protocol === 'https' || /^https\b/i.test(String(request.headers['x-forwarded-proto']))
}

export function setCookie(reply: FastifyReply, name: string, value: string, options: SerializeOptions): void {
  reply.header('set-cookie', cookieLibrary().stringifySetCookie(name, value, options))
}
