import { join } from 'node:path'
import { type ResourceLoader, StartupError } from 'vernal'
import type { ResourceChainOptions, ResourceHandlerRegistration, ResourceHandlerRegistry } from '../static/registry.js'
import { packageFolder } from '../static/webjars.js'
import { WebMvcConfigurer } from './configurer.js'
import type { WebMvcProperties } from './properties/mvc-properties.js'
import type { WebProperties } from './properties/web-properties.js'

type ResourceSettings = WebProperties['resources']

/** Maps the static locations, the favicon and the WebJars, except where the application has mapped the pattern. */
export class StaticResourceConfigurer extends WebMvcConfigurer {
  readonly #mvc: WebMvcProperties
  readonly #settings: ResourceSettings
  readonly #resources: ResourceLoader

  constructor(mvc: WebMvcProperties, { resources: settings }: WebProperties, resources: ResourceLoader) {
    super()
    this.#mvc = mvc
    this.#settings = settings
    this.#resources = resources
  }

  override addResourceHandlers(registry: ResourceHandlerRegistry): void {
    const { staticLocations, webjars, cache } = this.#settings
    const cacheControl = cacheControlOf(cache)
    const chain = chainOf(this.#settings)
    const add = (pattern: string, locations: readonly string[]): ResourceHandlerRegistration | undefined => {
      if (registry.hasMappingForPattern(pattern)) return undefined
      const registration = registry
        .addResourceHandler(pattern)
        .addResourceLocations(...locations)
        .setUseLastModified(cache.useLastModified)
      if (cacheControl) return registration.setCacheControl(cacheControl)
      return cache.period ? registration.setCachePeriod(cache.period) : registration
    }

    add(this.#mvc.staticPathPattern, staticLocations)?.resourceChain(chain)
    // Under /** the icon is a static file like any other, and a mapping of the application's own may have it.
    if (!this.#mvc.favicon.enabled) add('/favicon.ico', [])
    else if (this.#mvc.staticPathPattern !== '/**') add('/favicon.ico', staticLocations)
    for (const name of webjars) {
      const folder = this.#folderOf(name)
      const { version } = JSON.parse(this.#resources.readText(join(folder, 'package.json')))
      // A classic WebJar has at its top what the npm package has in dist/.
      const registration = add(`/webjars/${name}/**`, [folder, join(folder, 'dist')])
      registration?.resourceChain({ compressed: chain.compressed, fixedVersion: { version, paths: ['/**'] } })
      if (registration) registration.settings.isPackage = true
    }
  }

  #folderOf(name: string): string {
    const folder = packageFolder(name, this.#resources.root)
    if (folder) return folder
    throw new StartupError({
      code: 'INVALID_LOCATION',
      problem: `${name} is not installed.`,
      place: 'vernal.web.resources.webjars',
      fix: `Run npm install ${name}.`,
    })
  }
}

function chainOf({ chain: { enabled, cache, compressed, strategy } }: ResourceSettings): ResourceChainOptions {
  const { content, fixed } = strategy
  if (!enabled) return {}
  return {
    cache,
    compressed,
    contentVersions: content.enabled ? content.paths : [],
    fixedVersion: fixed.enabled ? { version: fixed.version ?? '', paths: fixed.paths } : undefined,
  }
}

function cacheControlOf({ cachecontrol: settings, period }: ResourceSettings['cache']): string {
  const directives = {
    'max-age': settings.maxAge,
    's-maxage': settings.sMaxAge,
    'stale-while-revalidate': settings.staleWhileRevalidate,
    'stale-if-error': settings.staleIfError,
    'no-cache': settings.noCache,
    'no-store': settings.noStore,
    'no-transform': settings.noTransform,
    'must-revalidate': settings.mustRevalidate,
    'proxy-revalidate': settings.proxyRevalidate,
    public: settings.cachePublic,
    private: settings.cachePrivate,
    immutable: settings.immutable,
  }
  if (Object.values(directives).some(Boolean) && !settings.noCache && !settings.noStore)
    directives['max-age'] ??= period
  return Object.entries(directives)
    .flatMap(([name, value]) => (value === true ? name : value ? `${name}=${Math.floor(value.seconds)}` : []))
    .join(', ')
}
