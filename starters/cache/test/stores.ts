import { describe } from 'node:test'
import { boot } from '../../../test/support/boot.js'
import { NEEDS_REDIS, startRedis } from '../../../test/support/services.js'

export const CACHE = '@vernal/starter-cache'
let starting
let prefixes = 0

export function redisServer() {
  starting ??= startRedis()
  return starting
}

const flags = (settings) => Object.entries(settings).map(([key, value]) => `--vernal.${key}=${value}`)

export const MEMORY = {
  name: 'in memory',
  needs: {},
  open: (components, settings = {}, { packages = [], ...options } = {}) =>
    boot(components, { packages: [CACHE, ...packages], args: flags(settings), ...options }),
}

/** Each application has keys of its own, unless it is given a prefix. */
export const REDIS = {
  name: 'in Redis',
  needs: NEEDS_REDIS,
  async open(components, settings = {}, { packages = [], ...options } = {}) {
    const url = settings['data.redis.url'] ?? (await redisServer()).url
    const all = { 'data.redis.url': url, 'cache.redis.key-prefix': `test${++prefixes}:`, ...settings }
    return MEMORY.open(components, all, { packages: ['@vernal/starter-redis', ...packages], ...options })
  },
}

export function inEachStore(declareTests) {
  for (const store of [MEMORY, REDIS]) describe(store.name, store.needs, () => declareTests(store))
}
