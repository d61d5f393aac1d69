import { Cacheable, CacheEvict, CachePut } from '@vernal/starter-cache'
import { Service } from 'vernal'

/** `source` stands for the database, and a test replaces it. */
@Service()
export class Prices {
  loads = 0
  source = (key) => `${typeof key} ${this.loads}`

  @Cacheable('prices')
  async find(key?) {
    this.loads++
    return this.source(key)
  }

  @CachePut('prices', { key: (key) => key })
  async put(_key, value) {
    return value
  }

  @CacheEvict('prices')
  async evict(_key) {}

  @CacheEvict('prices', { allEntries: true })
  async clear() {}
}
