import { START } from './stored-form.js'

// KEYS[1] is the cache's state: a hash of its `generation`, of when it was `cleared`, and of when each bucket of keys last
// changed, in the server's microseconds. KEYS[2] is an entry. ARGV[1] is its bucket, and ARGV[2] the time to live.

/** A cache whose state is lost, as to a flush, starts a generation that no older entry has. */
const STATE = `
local time = redis.call('TIME')
local now = time[1] * 1000000 + time[2]
local state = redis.call('HMGET', KEYS[1], 'generation', 'cleared', ARGV[1])
local generation = state[1]
if not generation then
  generation = string.format('%.0f', now)
  redis.call('HSET', KEYS[1], 'generation', generation)
end
local changed = math.max(state[2] or 0, state[3] or 0)
local stamp = generation .. ':' .. (state[3] or '')
local later = string.format('%.0f', math.max(now, changed + 1, generation + 1))
local function store(text)
  if ARGV[2] == '0' then redis.call('SET', KEYS[2], ${START} .. text)
  else redis.call('SET', KEYS[2], ${START} .. text, 'PX', ARGV[2]) end
end`

/** Deleting comes first, since a full server refuses a script only at a first write that takes memory. */
const EVICT = `redis.call('DEL', KEYS[2]) ${STATE} redis.call('HSET', KEYS[1], ARGV[1], later)`

export const SCRIPTS = {
  /** Gives the entry, the generation, the stamp, and the microseconds since the last change. */
  vernalCacheRead: `
local entry = redis.call('GET', KEYS[2])
local known = entry and ARGV[3] == 'quick' and redis.call('HGET', KEYS[1], 'generation')
if known then return { entry, known } end
${STATE}
return { entry, generation, stamp, now - changed }`,
  vernalCacheFill: `${STATE} if stamp == ARGV[4] then store(ARGV[3]) end`,
  /** ARGV[4] is the microseconds since the work began that made the value. */
  vernalCachePut: `${EVICT} if changed < now - ARGV[4] then store(ARGV[3]) end`,
  vernalCacheEvict: EVICT,
  vernalCacheClear: `${STATE}
redis.call('DEL', KEYS[1])
redis.call('HSET', KEYS[1], 'generation', later, 'cleared', later)`,
} as const

export type Script = keyof typeof SCRIPTS
