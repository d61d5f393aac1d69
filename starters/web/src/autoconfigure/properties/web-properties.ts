import { ConfigurationProperties, Duration, Property } from 'vernal'
import { localeOf } from '../../i18n/locale.js'

function checkLocale(text: string): string | undefined {
  return localeOf(text) ? undefined : 'expected a language tag such as en or zh_CN'
}

class CacheControlSettings {
  @Property({ unit: 's', doc: 'The `max-age` directive.' }) maxAge?: Duration
  @Property({ unit: 's', doc: 'The `s-maxage` directive.' }) sMaxAge?: Duration
  @Property({ unit: 's', doc: 'The `stale-while-revalidate` directive.' }) staleWhileRevalidate?: Duration
  @Property({ unit: 's', doc: 'The `stale-if-error` directive.' }) staleIfError?: Duration
  @Property({ doc: 'The `no-cache` directive.' }) noCache: boolean = false
  @Property({ doc: 'The `no-store` directive.' }) noStore: boolean = false
  @Property({ doc: 'The `no-transform` directive.' }) noTransform: boolean = false
  @Property({ doc: 'The `must-revalidate` directive.' }) mustRevalidate: boolean = false
  @Property({ doc: 'The `proxy-revalidate` directive.' }) proxyRevalidate: boolean = false
  @Property({ doc: 'The `public` directive.' }) cachePublic: boolean = false
  @Property({ doc: 'The `private` directive.' }) cachePrivate: boolean = false
  @Property({ doc: 'The `immutable` directive.' }) immutable: boolean = false
}

class CacheSettings {
  @Property({
    unit: 's',
    doc: 'How long clients may keep static files. 0 sends `no-store`. `cachecontrol.*` overrides it.',
  })
  period?: Duration

  @Property({ doc: 'Whether Last-Modified is sent.' })
  useLastModified: boolean = true

  cachecontrol = new CacheControlSettings()
}

class ContentStrategy {
  @Property({ doc: 'Whether links to static files get a hash of their content.' })
  enabled: boolean = false

  @Property({ type: [String], doc: 'The files that get one.' })
  paths: string[] = ['/**']
}

class FixedStrategy {
  @Property({ doc: 'Whether links to static files get a fixed version as their first segment.' })
  enabled: boolean = false

  @Property({ type: [String], doc: 'The files that get it.' })
  paths: string[] = ['/**']

  @Property({ pattern: /^[\w][\w.+-]*$/, doc: 'That version.' })
  version?: string
}

class Strategies {
  content = new ContentStrategy()

  @Property({
    validate: ({ enabled, version }: FixedStrategy) =>
      enabled && !version ? 'it is enabled, but has no version' : undefined,
  })
  fixed: FixedStrategy = new FixedStrategy()
}

class ChainSettings {
  @Property({ doc: '`false` switches versions and precompressed files off, whatever the other keys say.' })
  enabled: boolean = true

  @Property({ doc: "Whether a style sheet's rewritten links are kept until the style sheet itself changes." })
  cache: boolean = true

  @Property({ doc: 'Whether `x.br` or `x.gz` is sent for `x` to clients that take it.' })
  compressed: boolean = false

  strategy = new Strategies()
}

class ResourceSettings {
  @Property({ doc: 'Whether static files are served by default.' })
  addMappings: boolean = true

  @Property({ type: [String], doc: 'The folders of static files. The first that has a file wins.' })
  staticLocations: string[] = [
    'classpath:/META-INF/resources/',
    'classpath:/resources/',
    'classpath:/static/',
    'classpath:/public/',
  ]

  @Property({ type: [String], pattern: /^(@[\w.-]+\/)?\w[\w.-]*$/, doc: 'The npm packages to serve below /webjars/.' })
  webjars: string[] = []

  @Property({ doc: 'Whether a browser gets the welcome page for any unknown path without a file extension.' })
  singlePageFallback: boolean = false

  cache = new CacheSettings()
  chain = new ChainSettings()
}

@ConfigurationProperties('vernal.web')
export class WebProperties {
  @Property({
    validate: checkLocale,
    doc: 'The locale for requests that name none.',
  })
  locale: string = 'en'

  @Property({
    type: [String],
    validate: (tags: string[]) => tags.map(checkLocale).find(Boolean),
    doc: 'The locales that a request may get, by its header or by choice. Any, by default.',
  })
  supportedLocales: string[] = []

  @Property({ enum: ['accept-header', 'fixed', 'cookie', 'session'], doc: "Where a request's locale comes from." })
  localeResolver: 'accept-header' | 'fixed' | 'cookie' | 'session' = 'accept-header'

  @Property({ doc: 'A query parameter that changes the locale, such as `lang`. None by default.' })
  localeChangeParameter?: string

  resources = new ResourceSettings()
}
