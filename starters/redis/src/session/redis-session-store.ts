import { ResponseStatusException, type SessionData, SessionStore } from '@vernal/starter-web'
import { Redis } from 'ioredis'
import { Component, ConditionalOnMissingBean, type Duration, type Logger, LoggerFactory } from 'vernal'
import { reasonOf } from '../client/failure-reason.js'
import { RedisSessionProperties } from './redis-session-properties.js'
import { decodeAttributes, encodeAttributes, VERSION } from './stored-form.js'

// Scripts, so that no other instance can change the version, or sign the user out, between the check and the write.
const LOAD = `
local found = redis.call('HMGET', KEYS[1], 'version', 'attributes')
if found[1] == '${VERSION}' then redis.call('PEXPIRE', KEYS[1], ARGV[1]) end
return found`
const SAVE = `
local version = redis.call('HGET', KEYS[1], 'version')
if version == '${VERSION}' or (not version and ARGV[3] == 'true') then
  redis.call('HSET', KEYS[1], 'version', '${VERSION}', 'attributes', ARGV[2])
  redis.call('PEXPIRE', KEYS[1], ARGV[1])
end
return version`
const REPLACE = `
local found = redis.call('HMGET', KEYS[1], 'version', 'attributes')
if found[1] ~= '${VERSION}' or found[2] ~= ARGV[2] then return 0 end
redis.call('HSET', KEYS[1], 'attributes', ARGV[3])
redis.call('PEXPIRE', KEYS[1], ARGV[1])
return 1`

/** A write fails only because another instance's has succeeded, so this is far more than a browser causes. */
const MAX_ATTEMPTS = 200

type Field = string | null

/** Keeps each session in a hash, which Redis expires. */
@Component('redisSessionStore')
@ConditionalOnMissingBean(SessionStore)
export class RedisSessionStore extends SessionStore {
  readonly #redis: Redis
  readonly #keyPrefix: string
  readonly #logger: Logger

  constructor(redis: Redis, properties: RedisSessionProperties, loggers: LoggerFactory) {
    super()
    this.#redis = redis
    this.#keyPrefix = `${properties.namespace.replace(/:$/, '')}:sessions:`
    this.#logger = loggers.getLogger('vernal.redis')
  }

  async load(id: string, timeout: Duration): Promise<SessionData | undefined> {
    return (await this.#read(id, timeout))?.data
  }

  override async update(id: string, change: (data: SessionData) => SessionData, timeout: Duration): Promise<void> {
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const stored = await this.#read(id, timeout)
      if (!stored) return
      const args = [Math.ceil(timeout.millis), stored.text, encodeAttributes(change(stored.data))]
      if ((await this.#send(id, (key) => this.#redis.eval(REPLACE, 1, key, ...args))) === 1) return
    }
    throw new ResponseStatusException(503, 'The session is being changed by too many requests at once.')
  }

  async #read(id: string, timeout: Duration): Promise<{ text: string; data: SessionData } | undefined> {
    const found = await this.#send(id, (key) => this.#redis.eval(LOAD, 1, key, Math.ceil(timeout.millis)))
    const [version, text] = found as [Field, Field]
    if (version === null) return undefined
    requireKnown(version)
    try {
      return { text: text ?? '', data: decodeAttributes(text ?? '') }
    } catch {
      // The parser's message would quote the session's values.
      this.#logger.warn('A session in Redis is damaged, so its user starts a new one.')
      return undefined
    }
  }

  async save(id: string, data: SessionData, timeout: Duration, isNew: boolean): Promise<void> {
    const args = [Math.ceil(timeout.millis), encodeAttributes(data), String(isNew)]
    const version = (await this.#send(id, (key) => this.#redis.eval(SAVE, 1, key, ...args))) as Field
    if (version !== null) requireKnown(version)
  }

  async delete(id: string): Promise<void> {
    await this.#send(id, (key) => this.#redis.del(key))
  }

  /** Changes nothing, and is refused wherever a session's write would be. */
  async checkWritable(): Promise<void> {
    await this.#redis.pexpire(this.#keyPrefix, 1)
  }

  async #send(id: string, command: (key: string) => Promise<unknown>): Promise<unknown> {
    try {
      return await command(this.#keyPrefix + id)
    } catch (error) {
      // The error is not passed on as the cause: it holds the command, with the session's id and values.
      throw new ResponseStatusException(503, `Redis cannot serve sessions: ${reasonOf(error).replaceAll(id, '…')}.`)
    }
  }
}

/** Treating it as absent would replace the user's cookie, and so lose a session that a newer instance can read. */
function requireKnown(version: string): void {
  if (version === VERSION) return
  const reason = `The session is stored as version ${JSON.stringify(version)}, and this release reads version ${VERSION}.`
  throw new ResponseStatusException(503, reason)
}
