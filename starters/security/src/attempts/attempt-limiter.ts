import { createHash } from 'node:crypto'
import { type RequestContext, ResponseStatusException } from '@vernal/starter-web'
import type { Logger } from 'vernal'
import type { AttemptProperties } from './attempt-properties.js'
import { type Count, LocalCounts, type SharedCounts } from './failure-counts.js'
import { networkOf } from './network.js'

/** What an address keeps for an account that is being guessed at. With none, a stranger could lock its owner out. */
const UNDER_ATTACK = 2

type Keys = readonly [pair: string, address: string, account: string]

/** Limits failed logins. It refuses only an address that has failed itself, so nobody can lock out a user elsewhere. */
export class AttemptLimiter {
  readonly #limits: AttemptProperties
  readonly #shared: SharedCounts | undefined
  readonly #logger: Logger
  readonly #local = new LocalCounts()
  /** By address, the attempts that are being checked, each of which may yet fail. */
  readonly #open = new Map<string, Map<string, { readonly pair: string; readonly outcome: Promise<unknown> }>>()
  readonly #warned = new Set<string>()

  constructor(limits: AttemptProperties, shared: SharedCounts | undefined, logger: Logger) {
    this.#limits = limits
    this.#shared = shared
    this.#logger = logger
  }

  /** Runs `check`, which gives nothing for wrong credentials, or throws a 429 without running it. */
  async attempt<User>(
    [username, password]: readonly [string, string],
    context: RequestContext | undefined,
    check: () => Promise<User | undefined>,
  ): Promise<User | undefined> {
    if (!context) {
      this.#warnOnce(
        'authenticate() was called without the request, so its failures are not limited. Pass the RequestContext.',
      )
      return check()
    }
    const keys = keysOf(username, this.#addressOf(context))
    const [pair, address] = keys
    const id = digestOf([username, password])
    for (;;) {
      const counts = await this.#countsOf(keys)
      const open = this.#open.get(address) ?? new Map()
      // A client that sends many requests at once makes one attempt.
      const same = open.get(id)
      if (same) return same.outcome
      const [forPair, forAddress] = this.#attemptsLeft(counts)
      const others = [...open.values()]
      if (others.length < forAddress && others.filter((each) => each.pair === pair).length < forPair) {
        const outcome = this.#check(keys, counts[0] as Count, check).finally(() => {
          open.delete(id)
          if (open.size === 0) this.#open.delete(address)
        })
        this.#open.set(address, open.set(id, { pair, outcome }))
        return outcome
      }
      await Promise.allSettled(others.map(({ outcome }) => outcome))
    }
  }

  /** @throws ResponseStatusException if there is none. */
  #attemptsLeft(counts: readonly Count[]): [forPair: number, forAddress: number] {
    const [pair, address, account] = counts as [Count, Count, Count]
    const { perAccountAndAddress, perAddress, perAccount } = this.#limits
    const isUsedUp = pair.failures >= perAccountAndAddress
    const allowed = account.failures >= perAccount ? Math.min(UNDER_ATTACK, perAccountAndAddress) : perAccountAndAddress
    const waits = [
      ...(pair.failures >= allowed ? [isUsedUp ? pair.millisLeft : Math.min(pair.millisLeft, account.millisLeft)] : []),
      ...(address.failures >= perAddress ? [address.millisLeft] : []),
    ]
    if (waits.length === 0) return [allowed - pair.failures, perAddress - address.failures]
    const seconds = Math.max(1, Math.ceil(Math.max(...waits) / 1000))
    const minutes = Math.ceil(seconds / 60)
    const reason = `Too many logins have failed. Try again in ${minutes === 1 ? 'a minute' : `${minutes} minutes`}.`
    throw new ResponseStatusException(429, reason, { headers: { 'retry-after': String(seconds) } })
  }

  async #check<User>(keys: Keys, ofPair: Count, check: () => Promise<User | undefined>): Promise<User | undefined> {
    const user = await check()
    if (!user) {
      const windowMillis = Math.ceil(this.#limits.window.millis)
      for (const key of keys) this.#local.add(key, windowMillis)
      await this.#share((shared) => shared.add(keys, windowMillis))
    } else if (ofPair.failures > 0) {
      // Not the address's count, or an account of one's own would buy more guesses at others.
      this.#local.forget(keys[0])
      await this.#share((shared) => shared.forget(keys[0]))
    }
    return user
  }

  async #countsOf(keys: Keys): Promise<Count[]> {
    const shared = this.#shared && (await this.#share((counts) => counts.read(keys)))
    // Read afterwards, so that they have the failures which ended meanwhile.
    return keys.map((key, at) => {
      const [own, all] = [this.#local.read(key), shared?.[at]]
      return all && all.failures >= own.failures ? all : own
    })
  }

  async #share<T>(work: (shared: SharedCounts) => Promise<T>): Promise<T | undefined> {
    return (
      this.#shared &&
      work(this.#shared).catch(() =>
        this.#warnOnce('Redis cannot count failed logins. While that lasts, each instance counts its own.'),
      )
    )
  }

  #addressOf({ request }: RequestContext): string {
    const { ip = '', headers, socket } = request
    if ((headers['x-forwarded-for'] ?? headers.forwarded) && ip === socket.remoteAddress) {
      this.#warnOnce(
        'A login has come through a proxy that is not trusted, so all of its clients share one limit on failures. Set server.forward-headers-strategy.',
      )
    }
    return networkOf(ip)
  }

  #warnOnce(message: string): undefined {
    if (!this.#warned.has(message)) this.#logger.warn(message)
    this.#warned.add(message)
  }
}

/** A database may take `ADA` and `ádá` for `ada`, and each spelling must not have attempts of its own. */
function keysOf(username: string, address: string): Keys {
  const account = username
    .slice(0, 1024)
    .normalize('NFKD')
    .replace(/[\p{M}\p{C}\s]/gu, '')
    .toLowerCase()
  return [`pair:${digestOf([account, address])}`, `address:${digestOf([address])}`, `account:${digestOf([account])}`]
}

/** People type their password into the field for the name, too. */
function digestOf(parts: readonly string[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('base64url')
}
