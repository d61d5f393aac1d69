import {
  ConditionalOnAvailableEndpoint,
  type DashboardPanel,
  DeleteOperation,
  Endpoint,
  MeterRegistry,
  type OperationRequest,
  ReadOperation,
} from '@vernal/starter-actuator'
import { ResponseStatusException } from '@vernal/starter-web'
import {
  anyOf,
  Component,
  Conditional,
  ConditionalOnMissingBean,
  ConditionalOnWebApplication,
  Configuration,
  Import,
} from 'vernal'
import { Caches } from './caches.js'
import type { ManagedCache } from './managed-cache.js'

/** The counts are read when someone asks, so a hit costs no more for being watched. */
@Component('vernal.cache.metrics')
@Conditional(anyOf(ConditionalOnAvailableEndpoint('metrics'), ConditionalOnAvailableEndpoint('prometheus')))
class CacheMetrics {
  constructor(meters: MeterRegistry, caches: Caches) {
    const count = (name: string, help: string, read: (cache: ManagedCache) => [object, number | undefined][]): void => {
      meters[name.endsWith('_total') ? 'counter' : 'gauge']({
        name,
        help,
        labelNames: name === 'cache_gets_total' ? ['cache', 'result'] : ['cache'],
        collect(this: { reset(): void; inc(labels: object, value: number): void }): void {
          this.reset()
          for (const cache of caches.all)
            for (const [labels, value] of read(cache))
              if (value !== undefined) this.inc({ cache: cache.name, ...labels }, value)
        },
      })
    }
    count('cache_gets_total', 'Look-ups that found a value, and those that had to load one.', ({ counts }) => [
      [{ result: 'hit' }, counts.hits],
      [{ result: 'miss' }, counts.misses],
    ])
    count('cache_puts_total', 'Values that were handed to the store.', ({ counts }) => [[{}, counts.puts]])
    count('cache_removals_total', 'Evictions that the application asked for.', ({ counts }) => [[{}, counts.removals]])
    count('cache_evictions_total', 'Entries in memory that expired or made room.', ({ store }) => [
      [{}, store.usage?.displaced],
    ])
    count('cache_size', 'Entries in memory.', ({ store }) => [[{}, store.usage?.entries]])
  }
}

const panel: DashboardPanel = {
  title: 'Caches',
  tables: [
    {
      rows: 'cacheManagers.cacheManager.caches',
      columns: [
        { title: 'Cache', field: '$key', format: 'code' },
        { title: 'Kept in', field: 'target' },
        { title: 'Entries', field: 'entries', format: 'number' },
        { title: 'Hits', field: 'hits', format: 'number' },
        { title: 'Misses', field: 'misses', format: 'number' },
      ],
      actions: [{ title: 'Clear', method: 'DELETE', path: '/{$key}', confirm: 'Clear the cache {$key}?' }],
    },
  ],
}

@Endpoint('caches', { panel })
@ConditionalOnAvailableEndpoint('caches')
@ConditionalOnMissingBean('cachesEndpoint')
class CachesEndpoint {
  constructor(private readonly caches: Caches) {}

  @ReadOperation()
  list(): object {
    const caches = Object.fromEntries(this.caches.all.map((cache) => [cache.name, describe(cache)]))
    return { cacheManagers: { cacheManager: { caches } } }
  }

  @ReadOperation('/{cache}')
  one({ selectors }: OperationRequest): object | undefined {
    const cache = this.caches.all.find(({ name }) => name === selectors.cache)
    return cache && { name: cache.name, cacheManager: 'cacheManager', ...describe(cache) }
  }

  @DeleteOperation()
  async clearAll(): Promise<void> {
    for (const cache of this.caches.all) await cache.clear()
  }

  @DeleteOperation('/{cache}')
  async clear({ selectors }: OperationRequest): Promise<void> {
    const cache = this.caches.all.find(({ name }) => name === selectors.cache)
    if (!cache) throw new ResponseStatusException(404)
    await cache.clear()
  }
}

function describe({ store, counts }: ManagedCache): object {
  return { target: store.kind, entries: store.usage?.entries, hits: counts.hits, misses: counts.misses }
}

@Configuration('vernal.cache.insight')
@ConditionalOnWebApplication()
@Import(CacheMetrics, CachesEndpoint)
export class CacheInsight {}
