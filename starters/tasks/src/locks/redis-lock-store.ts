import { Redis } from '@vernal/starter-redis'
import { Component, InjectProvider, ObjectProvider } from 'vernal'
import { type LockReading, type LockRecord, LockSource, type LockStore, recordOf } from './lock-store.js'

const PREFIX = 'vernal:task-lock:'

const WRITE = `
if tonumber(redis.call('hget', KEYS[1], 'revision') or 0) ~= ARGV[2] - 1 then return 0 end
redis.call('hset', KEYS[1], 'format', ARGV[1], 'revision', ARGV[2], 'tick', ARGV[3], 'locked_until', ARGV[4], 'owner', ARGV[5])
return 1`

class RedisLockStore implements LockStore {
  readonly description: string = 'Redis'
  readonly #redis: Redis

  constructor(redis: Redis) {
    this.#redis = redis
  }

  async read(name: string): Promise<LockReading> {
    const [[seconds, micros], stored] = await Promise.all([this.#redis.time(), this.#redis.hgetall(PREFIX + name)])
    const now = Number(seconds) * 1000 + Math.floor(Number(micros) / 1000)
    return { now, record: Object.keys(stored).length > 0 ? recordOf(name, stored) : undefined }
  }

  async write(name: string, { format, revision, tick, lockedUntil, owner }: LockRecord): Promise<boolean> {
    return Number(await this.#redis.eval(WRITE, 1, PREFIX + name, format, revision, tick, lockedUntil, owner)) === 1
  }
}

@Component('vernal.tasks.redisLocks')
export class RedisLockSource extends LockSource {
  readonly kind = 'redis'

  constructor(@InjectProvider(Redis) private readonly clients: ObjectProvider<Redis>) {
    super()
  }

  reach(): 'network' | undefined {
    return this.clients.getIfAvailable() && 'network'
  }

  async open(): Promise<LockStore> {
    return new RedisLockStore(this.clients.get())
  }
}
