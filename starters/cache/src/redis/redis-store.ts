import { createHash } from 'node:crypto'
import { type Author, bucketOf, type Hit, type Miss, type Store, type StoreLimits } from '../stores/store.js'
import { UnfitValue } from '../values/kinds.js'
import type { Snapshot } from '../values/snapshot.js'
import { type CacheConnection, FAILED } from './cache-connection.js'
import type { Script } from './scripts.js'
import { StoredForm } from './stored-form.js'

const MAX_KEY_LENGTH = 200
const RETRY_MILLIS = 250
const UNSTORED = 'unstored'

type Reply = [entry: string | null, generation: string, stamp?: string, microsSinceChange?: number]

/** Entries that all instances share. Each decision is a script, so that no other instance comes between its steps. */
export class RedisStore implements Store {
  readonly kind = 'redis'
  readonly #connection: CacheConnection
  readonly #prefix: string
  readonly #limits: StoreLimits
  readonly #form = new StoredForm()
  /** This process's own changes, which keep loads apart while Redis cannot. */
  #changeCount = 0
  /** The evictions that Redis has missed. Until the cache is cleared for them, nothing in it is trusted. */
  #missed = 0
  #retry: NodeJS.Timeout | undefined

  constructor(connection: CacheConnection, prefix: string, limits: StoreLimits) {
    this.#connection = connection
    this.#prefix = prefix
    this.#limits = limits
  }

  async read(key: string, reader: Author): Promise<Hit | Miss> {
    for (const mode of ['quick', 'full']) {
      const reply = this.#missed > 0 ? FAILED : await this.#run('vernalCacheRead', key, mode)
      if (reply === FAILED) break
      const [text, generation, stamp, micros = 0] = reply as Reply
      const hit = text !== null && this.#form.read(text, generation, reader)
      if (hit) return hit
      if (stamp) return { isHit: false, stamp, changedAt: performance.now() - micros / 1000 }
    }
    return { isHit: false, stamp: `${UNSTORED}:${this.#changeCount}`, changedAt: Number.POSITIVE_INFINITY }
  }

  async fill(key: string, value: Snapshot, author: Author, stamp: string): Promise<void> {
    if (!stamp.startsWith(UNSTORED)) await this.#run('vernalCacheFill', key, this.#textOf(value, author), stamp)
  }

  async put(key: string, value: Snapshot, author: Author, startedAt: number): Promise<void> {
    const text = this.#textOf(value, author)
    await this.#change('vernalCachePut', key, text, Math.ceil((performance.now() - startedAt) * 1000))
  }

  evict(key: string): Promise<void> {
    return this.#change('vernalCacheEvict', key)
  }

  clear(): Promise<void> {
    return this.#change('vernalCacheClear', '')
  }

  /** Gives `false` if Redis may still hold what should be gone. */
  async close(): Promise<boolean> {
    clearInterval(this.#retry)
    await this.#makeUp()
    return this.#missed === 0
  }

  async #change(script: Script, key: string, ...args: (string | number)[]): Promise<void> {
    this.#changeCount++
    if ((await this.#run(script, key, ...args)) !== FAILED) return
    this.#missed++
    this.#retry ??= setInterval(() => this.#makeUp(), RETRY_MILLIS).unref()
  }

  async #makeUp(): Promise<void> {
    const missed = this.#missed
    if (missed === 0 || (await this.#run('vernalCacheClear', '')) === FAILED || this.#missed !== missed) return
    this.#missed = 0
    clearInterval(this.#retry)
    this.#retry = undefined
  }

  #textOf(value: Snapshot, author: Author): string {
    if (value.bytes > this.#limits.maxBytes) throw new UnfitValue("is larger than the cache's max-size")
    return this.#form.write(value, author)
  }

  #run(script: Script, key: string, ...args: (string | number)[]): Promise<unknown> {
    const name = key.length > MAX_KEY_LENGTH ? `#${createHash('sha256').update(key).digest('base64url')}` : key
    const keys = [this.#prefix, `${this.#prefix}::${name}`]
    return this.#connection.run(script, ...keys, bucketOf(key), this.#limits.timeToLiveMillis, ...args)
  }
}
