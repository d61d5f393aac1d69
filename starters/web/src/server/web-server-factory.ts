import { createRequire } from 'node:module'
import type fastify from 'fastify'
import type { FastifyInstance, FastifyServerOptions } from 'fastify'

/** Creates the Fastify instance. Define one to change Fastify's options, or to supply an instance of your own. */
export class WebServerFactory {
  /** Pass `options` on, with your changes: routing and error handling rely on them. */
  create(options: FastifyServerOptions): FastifyInstance {
    return loadFastify()(options)
  }
}

/** Loaded on first use, so that `vernal explain` and an application with the server switched off do without it. */
export function loadFastify(): typeof fastify {
  return createRequire(import.meta.url)('fastify')
}
