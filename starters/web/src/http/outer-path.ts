import type { IncomingMessage } from 'node:http'
import type { FastifyRequest } from 'fastify'
import { rawPathOf } from './request-path.js'

const OUTER_PATH = Symbol('outerPath')

type Mounted = IncomingMessage & { [OUTER_PATH]?: string }

/** Nothing that could turn a link into one to another host, or end a cookie's Path. */
export const PLAIN_PATH = /^(\/[\w~-][\w.~-]*)*\/?$/

/** What a proxy or a host server has cut off the front of the path. Links and cookies need it back. */
export function outerPathOf(request: IncomingMessage): string {
  return (request as Mounted)[OUTER_PATH] ?? ''
}

export function addOuterPath(request: IncomingMessage, path: string): void {
  if (PLAIN_PATH.test(path)) (request as Mounted)[OUTER_PATH] = path.replace(/\/$/, '') + outerPathOf(request)
}

/** The path as the client sent it. */
export function publicPathOf({ raw, url }: FastifyRequest): string {
  return outerPathOf(raw) + rawPathOf(url)
}
