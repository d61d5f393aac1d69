import type { RequestContext } from '@vernal/starter-web'
import type { Logger } from 'vernal'
import type { AttemptLimiter } from '../attempts/attempt-limiter.js'
import { Authentication, authorityOf } from '../authentication.js'
import type { PasswordEncoder } from './password-encoder.js'
import { RecentChecks } from './recent-checks.js'
import type { UserDetails, UserDetailsService } from './user-details-service.js'

const MAX_LENGTH = 1024
/** As databases and their drivers give a flag. */
const YES = /^(true|t|yes|y|on|1|-1)$/i
const NO = /^(false|f|no|n|off|0|null|)$/i

/** Checks a name and a password as a login does, and takes as long for a user who does not exist. */
export class AuthenticationManager {
  readonly #users: UserDetailsService
  readonly #encoder: PasswordEncoder
  readonly #logger: Logger
  readonly #limiter: AttemptLimiter | undefined
  readonly #checks = new RecentChecks()
  /** The last real hash. Checking against it costs what the application's own hashes cost. */
  #decoy: string | undefined

  /** @internal */
  constructor(users: UserDetailsService, encoder: PasswordEncoder, logger: Logger, limiter?: AttemptLimiter) {
    this.#limiter = limiter
    this.#users = users
    this.#encoder = encoder
    this.#logger = logger
  }

  /**
   * The user, or nothing if the name or the password is wrong. Given the request, its failures are limited as a login's
   * are, and one too many is a 429.
   */
  authenticate(username: string, password: string, context?: RequestContext): Promise<Authentication | undefined> {
    const check = (): Promise<Authentication | undefined> => this.#check(username, password)
    return this.#limiter ? this.#limiter.attempt([username, password], context, check) : check()
  }

  async #check(typed: string, password: string): Promise<Authentication | undefined> {
    const username = typed.trim()
    // Databases refuse a NUL, which would make a wrong name a server error.
    if (!username || username.includes('\0') || Math.max(username.length, password.length) > MAX_LENGTH)
      return undefined
    const user = await this.#users.loadUserByUsername(username)
    // A user who signs in elsewhere has no password.
    if (!user?.password || !this.#isEnabled(user)) {
      // Shared as a real check is, or a burst of requests would show which names exist.
      await this.#checks.ask([username, password], async () => {
        await (this.#decoy ? this.#encoder.matches(password, this.#decoy) : this.#encoder.encode(password))
        return false
      })
      return undefined
    }
    const isRight = await this.#checks.ask(
      [username, password, user.password],
      async () => (await this.#encoder.matches(password, user.password)) === true,
    )
    this.#decoy = user.password
    const authorities = [...(user.roles ?? []).map(authorityOf), ...(user.authorities ?? [])]
    return isRight ? new Authentication(user.username, authorities) : undefined
  }

  #isEnabled(user: UserDetails): boolean {
    const flag: unknown = user.enabled
    if (flag === undefined) return true
    // MySQL's BIT is a byte. No other object means anything, whatever its text is.
    const isBit = flag instanceof Uint8Array && flag.length === 1
    const text = isBit ? String(flag[0]) : Object(flag) === flag ? '?' : String(flag).trim()
    if (!YES.test(text) && !NO.test(text))
      this.#logger.warn('The user %j cannot sign in, because "enabled" is neither true nor false.', user.username)
    return YES.test(text)
  }
}
