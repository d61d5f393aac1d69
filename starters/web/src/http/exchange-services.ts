import type { Readable } from 'node:stream'
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Awaitable } from '../metadata/awaitable.js'
import { HttpSession } from './http-session.js'
import type { Parts } from './multipart-file.js'

/** What a request's context asks of the layers above it. `Context` is that context. */
export interface ExchangeServices<Context> {
  readonly contextPath: string
  readonly contextSegments: readonly string[]
  readonly locales: {
    of(context: Context): string
    /** The tag's usual form, or the default locale if it is malformed. */
    normalize(tag: string): string
  }
  readonly sessions: {
    isClaimedBy(context: Context): boolean
    open(context: Context): Awaitable<HttpSession>
  }
  readonly errors: {
    log(error: unknown, context: Context): void
    fail(error: unknown, request: FastifyRequest, reply: FastifyReply): Promise<void>
  }
  getMessage(code: string, args: readonly unknown[], locale: string): string | undefined
  /** Puts a built-in error message into a locale's language, unless those stay English. */
  readonly translate: ((message: string, isOurs: boolean, locale: string) => string) | undefined
  /** A value as a form or link shows it. A holder's field may have a format of its own. */
  print(value: unknown, locale: string, holder?: object, field?: string): string
  /** The path under which clients ask for a static file, which may have its version in it. */
  publicPath(path: string): string
  readParts(stream: Readable, request: FastifyRequest, reply: FastifyReply): Promise<Parts>
}
