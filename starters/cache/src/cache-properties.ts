import { ConfigurationProperties, DataSize, Duration, Property } from 'vernal'

const LIFETIME = { type: Duration, min: Duration.ofMillis(0), validate: isTimeable } as const
const COUNT = { type: Number, format: 'int', min: 1 } as const
const SIZE = { type: DataSize, min: DataSize.ofKilobytes(1) } as const

function isTimeable({ millis }: Duration): string | undefined {
  return millis > 0 && millis < 1 ? 'expected 0, or at least 1ms' : undefined
}

class OneCache {
  @Property({ ...LIFETIME, doc: 'Takes the place of the general one, for this cache.' })
  timeToLive?: Duration

  @Property({ ...COUNT, doc: 'Takes the place of the general one, for this cache.' })
  maxEntries?: number

  @Property({ ...SIZE, doc: 'Takes the place of the general one, for this cache.' })
  maxSize?: DataSize
}

class RedisSettings {
  @Property({
    type: String,
    doc: "What the keys in Redis start with. By default the application's name and `:cache:`.",
  })
  keyPrefix?: string
}

@ConfigurationProperties('vernal.cache')
export class CacheProperties {
  @Property({
    enum: ['auto', 'memory', 'redis', 'none', 'simple', 'caffeine'],
    doc: 'Where entries are kept. `auto` is Redis if its starter is there. `simple` and `caffeine` are `memory`.',
  })
  type: 'auto' | 'memory' | 'redis' | 'none' | 'simple' | 'caffeine' = 'auto'

  @Property({
    type: [String],
    doc: 'If set, the only caches that may be used, so that a misspelt name stops start-up.',
  })
  cacheNames: string[] = []

  @Property({ ...LIFETIME, doc: 'How long an entry is kept after it was stored. 0 is for ever.' })
  timeToLive: Duration = Duration.ofHours(1)

  @Property({ ...COUNT, doc: 'The most entries of each cache in memory. The least recently used one goes first.' })
  maxEntries: number = 10_000

  @Property({ ...SIZE, doc: 'Roughly the most memory that each cache takes. In Redis, the size of one entry.' })
  maxSize: DataSize = DataSize.ofMegabytes(64)

  @Property({ type: { map: OneCache }, doc: 'Limits for single caches, by name.' })
  caches: Record<string, OneCache> = {}

  redis = new RedisSettings()
}
