import type { TlsOptions } from 'node:tls'
import type { FastifyInstance, FastifyServerOptions, onRequestHookHandler } from 'fastify'
import type { DataSize, Environment, Logger, ResourceLoader } from 'vernal'
import { SslReader } from 'vernal'
import { ResponseStatusException } from '../http/response-status-exception.js'
import { compressing } from './compression.js'
import { checkingInterval } from './connections.js'
import { readingForwarded } from './forwarded-headers.js'
import { strictHttp2Response } from './http2-response.js'
import { type Trust, trusting } from './proxies.js'
import type { ServerOptions } from './server-options.js'
import { readTls } from './tls.js'

/** Variables that show a platform whose requests always come through a proxy. */
const PLATFORM_VARIABLES = ['KUBERNETES_SERVICE_HOST', 'DYNO']
/** Past its own limit HTTP/2 only resets the stream, so that limit leaves room for a 431 to be given. */
const HTTP2_HEADER_ROOM = 64 * 1024

/** Turns the `server.*` settings into Fastify's options and hooks. A setting that is off adds no hook. */
export class ServerSetup {
  readonly properties: ServerOptions
  readonly #tls: TlsOptions | undefined
  readonly #trust: Trust | undefined

  constructor(properties: ServerOptions, environment: Environment, resources: ResourceLoader, logger: Logger) {
    const isOnPlatform = PLATFORM_VARIABLES.some((name) => environment.get(name))
    const { forwardHeadersStrategy: strategy = isOnPlatform ? 'native' : 'none' } = properties
    this.properties = properties
    this.#trust = strategy === 'none' ? undefined : trusting(properties.trustedProxies)
    this.#tls = readTls(properties.ssl, new SslReader('server.ssl', resources, environment))
    if (properties.http2.enabled && !this.#tls)
      logger.warn('server.http2.enabled has no effect without server.ssl, so the server speaks HTTP/1.1 only.')
  }

  options(): FastifyServerOptions {
    const { maxRequestBodySize, maxHttpRequestHeaderSize, http2, connectionTimeout, keepAliveTimeout } = this.properties
    const https = this.#tls && { ...this.#tls, handshakeTimeout: connectionTimeout.millis || 2 ** 31 - 1 }
    const overHttp2 = (): object => ({
      http2: true,
      http2SessionTimeout: keepAliveTimeout.millis,
      https: {
        ...https,
        allowHTTP1: true,
        Http2ServerResponse: strictHttp2Response(),
        settings: { maxHeaderListSize: HTTP2_HEADER_ROOM + maxHttpRequestHeaderSize.bytes },
      },
    })
    return {
      bodyLimit: maxRequestBodySize.bytes,
      trustProxy: this.#trust ?? false,
      keepAliveTimeout: keepAliveTimeout.millis,
      requestTimeout: this.properties.requestTimeout.millis,
      // A request on a connection that is still open is served to the last.
      return503OnClosing: false,
      // Fastify's own limit of 100 characters refuses tokens and long names. Node already bounds the whole line.
      routerOptions: { maxParamLength: maxHttpRequestHeaderSize.bytes },
      ...(https && (http2.enabled ? overHttp2() : { https })),
    }
  }

  applyTo(fastify: FastifyInstance, { keepAliveTimeout, requestTimeout }: FastifyServerOptions): void {
    const { connectionTimeout, maxHttpRequestHeaderSize, serverHeader, compression } = this.properties
    // Node swaps the two if the headers may take longer than the whole request.
    const headersTimeout = Math.min(connectionTimeout.millis, requestTimeout || Number.POSITIVE_INFINITY)
    // Set on the server itself, since Fastify passes none of them to an HTTP/2 server's HTTP/1.1 side.
    Object.assign(fastify.server, {
      keepAliveTimeout,
      requestTimeout,
      headersTimeout,
      connectionsCheckingInterval: checkingInterval(headersTimeout),
      maxHeaderSize: maxHttpRequestHeaderSize.bytes,
    })
    if (this.#trust)
      fastify.addHook(
        'onRequest',
        readingForwarded(this.#trust, this.properties.forwardHeadersStrategy === 'framework'),
      )
    if (serverHeader)
      fastify.server.prependListener('request', (_request, response) => response.setHeader('server', serverHeader))
    if (fastify.initialConfig.http2) fastify.addHook('onRequest', limitingHeaders(maxHttpRequestHeaderSize))
    if (compression.enabled) fastify.addHook('onSend', compressing(compression))
  }
}

function limitingHeaders(limit: DataSize): onRequestHookHandler {
  return ({ raw }, _reply, done) => {
    if (raw.rawHeaders.reduce((size, text) => size + text.length, 0) <= limit.bytes) return done()
    done(new ResponseStatusException(431, `The headers are larger than the limit of ${limit}.`))
  }
}
