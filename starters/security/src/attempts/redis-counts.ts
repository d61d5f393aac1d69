import { Redis } from '@vernal/starter-redis'
import { Application, Component, ConditionalOnSingleCandidate } from 'vernal'
import { type Count, SharedCounts } from './failure-counts.js'

/** It is a part of each key, so a later form starts its own counts. */
const VERSION = 1
const READ = `
local found = {}
for at, key in ipairs(KEYS) do found[at] = { tonumber(redis.call('GET', key)) or 0, redis.call('PTTL', key) } end
return found`
const ADD = `for _, key in ipairs(KEYS) do
  if redis.call('INCR', key) == 1 then redis.call('PEXPIRE', key, ARGV[1]) end
end`

@Component('vernal.security.redisCounts')
@ConditionalOnSingleCandidate(Redis)
export class RedisCounts extends SharedCounts {
  readonly #redis: Redis
  readonly #prefix: string

  constructor(redis: Redis, { name = 'application' }: Application) {
    super()
    this.#redis = redis
    this.#prefix = `${name}:login-failures:${VERSION}:`
  }

  async read(keys: readonly string[]): Promise<Count[]> {
    const found = (await this.#run(READ, keys)) as [number, number][]
    return found.map(([failures, millisLeft]) => ({ failures, millisLeft }))
  }

  async add(keys: readonly string[], windowMillis: number): Promise<void> {
    await this.#run(ADD, keys, windowMillis)
  }

  async forget(key: string): Promise<void> {
    await this.#redis.del(this.#prefix + key)
  }

  #run(script: string, keys: readonly string[], ...args: number[]): Promise<unknown> {
    // A command would wait for the next attempt to connect, and so would the login.
    if (this.#redis.status !== 'ready' && this.#redis.status !== 'wait') throw new Error('There is no connection.')
    return this.#redis.eval(script, keys.length, ...keys.map((key) => this.#prefix + key), ...args)
  }
}
