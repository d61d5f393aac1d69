import { createRequire } from 'node:module'
import type fastify from 'fastify'
import type { FastifyInstance, FastifyServerOptions } from 'fastify'
import { ExtensionPoint } from 'vernal'
import { withLateCompilers } from './late-compilers.js'

/** Creates the Fastify instance. Define one to supply an instance, or through `serverFactory` a server, of your own. */
export class WebServerFactory {
  /** Pass `options` on, with your changes: routing and error handling rely on them. */
  create(options: FastifyServerOptions): FastifyInstance {
    const create = loadFastify()
    return withLateCompilers(create, options) ?? create(options)
  }
}

/** What the server is about to be made from. It starts out as `server.*` says. */
export interface WebServerSettings {
  port: number
  /** Nothing stands for all addresses. */
  address: string | undefined
  /** What the `WebServerFactory` will be given. */
  readonly options: FastifyServerOptions
}

/** Changes the server in code. Every such bean is applied, in `@Order`, and overrides the configuration. */
export abstract class WebServerFactoryCustomizer extends ExtensionPoint {
  abstract customize(settings: WebServerSettings): void
}

/** Loaded on first use, so that `vernal explain` and an application with the server switched off do without it. */
export function loadFastify(): typeof fastify {
  return createRequire(import.meta.url)('fastify')
}
