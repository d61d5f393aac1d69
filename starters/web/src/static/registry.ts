import type { Duration } from 'vernal'

/** How static files get versions and are compressed. Patterns are relative to the locations. */
export interface ResourceChainOptions {
  /** Whether versions are worked out once. Switch it off to see edits to files that a style sheet links to. */
  readonly cache?: boolean
  /** Whether `x.br` or `x.gz` is sent for `x` to clients that take it. */
  readonly compressed?: boolean
  /** The files whose links get a hash of their content: `app-3f2a….css`. */
  readonly contentVersions?: readonly string[]
  /** The files whose links get a fixed first segment: `/v12/app.js`. It wins where both apply. */
  readonly fixedVersion?: { readonly version: string; readonly paths: readonly string[] }
}

export interface ResourceSettings {
  readonly patterns: readonly string[]
  readonly locations: string[]
  cacheControl?: string | undefined
  usesLastModified: boolean
  chain: ResourceChainOptions
  /** A package's style sheets link within its own folder, so they are sent as they are. */
  isPackage: boolean
}

/** The folders behind some path patterns. */
export class ResourceHandlerRegistration {
  /** @internal */
  readonly settings: ResourceSettings

  /** @internal */
  constructor(patterns: readonly string[]) {
    this.settings = { patterns, locations: [], usesLastModified: true, chain: {}, isPackage: false }
  }

  /** `classpath:` or `file:` folders. The first that has a file wins. */
  addResourceLocations(...locations: string[]): this {
    this.settings.locations.push(...locations)
    return this
  }

  /** Sends `max-age`, or for zero, `no-store`. */
  setCachePeriod(period: Duration): this {
    return this.setCacheControl(period.millis > 0 ? `max-age=${Math.floor(period.seconds)}` : 'no-store')
  }

  /** The whole Cache-Control header. */
  setCacheControl(header: string): this {
    this.settings.cacheControl = header
    return this
  }

  setUseLastModified(use: boolean): this {
    this.settings.usesLastModified = use
    return this
  }

  resourceChain(options: ResourceChainOptions): this {
    this.settings.chain = options
    return this
  }
}

/** Collects the mappings for static files. The most specific pattern takes a request; among equals, the last added. */
export class ResourceHandlerRegistry {
  /** @internal */
  readonly registrations: ResourceSettings[] = []

  addResourceHandler(...patterns: string[]): ResourceHandlerRegistration {
    const registration = new ResourceHandlerRegistration(patterns)
    this.registrations.push(registration.settings)
    return registration
  }

  hasMappingForPattern(pattern: string): boolean {
    return this.registrations.some(({ patterns }) => patterns.includes(pattern))
  }
}
