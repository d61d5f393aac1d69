import type { DataSize, Duration } from 'vernal'
import type { CompressionOptions } from './compression.js'
import type { SslOptions } from './tls.js'
/** What the server is set up from. `server.*` has the meaning of each. */
export interface ServerOptions {
  readonly port: number
  readonly address?: string
  readonly serverHeader?: string
  readonly forwardHeadersStrategy?: 'none' | 'native' | 'framework'
  readonly trustedProxies: readonly string[]
  readonly connectionTimeout: Duration
  readonly requestTimeout: Duration
  readonly keepAliveTimeout: Duration
  readonly maxHttpRequestHeaderSize: DataSize
  readonly maxRequestBodySize: DataSize
  readonly shutdown: 'graceful' | 'immediate'
  readonly shutdownDelay: Duration
  readonly compression: CompressionOptions
  readonly ssl: SslOptions
  readonly http2: { readonly enabled: boolean }
}
