import { Redis } from 'ioredis'
import { Component, ConditionalOnEnabledHealthIndicator, type Health, HealthIndicator, Inject, Optional } from 'vernal'
import { reasonOf } from '../client/failure-reason.js'
import type { RedisSessionStore } from '../session/redis-session-store.js'

@Component('redisHealthIndicator')
@ConditionalOnEnabledHealthIndicator('redis')
export class RedisHealthIndicator extends HealthIndicator {
  readonly #redis: Redis
  readonly #sessions: RedisSessionStore | undefined

  constructor(redis: Redis, @Optional() @Inject('redisSessionStore') sessions?: RedisSessionStore) {
    super()
    this.#sessions = sessions
    this.#redis = redis
  }

  async health(): Promise<Health> {
    // A replica answers PING too. A user who may not run INFO has a healthy server all the same.
    const [ping, info] = await Promise.allSettled([
      this.#redis.ping().then(() => this.#sessions?.checkWritable?.()),
      this.#redis.info('server'),
    ])
    if (ping.status === 'rejected') return { status: 'DOWN', details: { error: reasonOf(ping.reason) } }
    const version = info.status === 'fulfilled' ? /^redis_version:(\S+)/m.exec(info.value)?.[1] : undefined
    return { status: 'UP', details: { version: version ?? 'unknown' } }
  }
}
