import { createHmac, randomBytes } from 'node:crypto'
import { Authentication, authorityOf } from '../authentication.js'
import type { PasswordEncoder } from './password-encoder.js'
import type { UserDetailsService } from './user-details-service.js'

const MAX_LENGTH = 1024
const REMEMBERED_MILLIS = 60_000
const MAX_REMEMBERED = 1000

/** Checks a name and a password as a login does, and takes as long for a user who does not exist. */
export class AuthenticationManager {
  readonly #users: UserDetailsService
  readonly #encoder: PasswordEncoder
  /** Keyed digests of recent matches. HTTP Basic would otherwise pay for a slow hash with every request. */
  readonly #matched = new Set<string>()
  #key = randomBytes(32)
  #keyedAt = 0
  /** The last real hash. Checking against it costs what the application's own hashes cost. */
  #decoy: string | undefined

  /** @internal */
  constructor(users: UserDetailsService, encoder: PasswordEncoder) {
    this.#users = users
    this.#encoder = encoder
  }

  /** The user, or nothing if the name or the password is wrong. */
  async authenticate(typed: string, password: string): Promise<Authentication | undefined> {
    const username = typed.trim()
    // Databases refuse a NUL, which would make a wrong name a server error.
    if (!username || username.includes('\0') || Math.max(username.length, password.length) > MAX_LENGTH)
      return undefined
    const user = await this.#users.loadUserByUsername(username)
    // A database without booleans gives 0, and a user who signs in elsewhere has no password.
    if (!user?.password || (user.enabled !== undefined && !user.enabled)) {
      if (this.#decoy) await this.#encoder.matches(password, this.#decoy)
      else await this.#encoder.encode(password)
      return undefined
    }
    const isRight = await this.#matches(password, user.password)
    this.#decoy = user.password
    const authorities = [...(user.roles ?? []).map(authorityOf), ...(user.authorities ?? [])]
    return isRight ? new Authentication(user.username, authorities) : undefined
  }

  async #matches(password: string, encoded: string): Promise<boolean> {
    if (Date.now() - this.#keyedAt > REMEMBERED_MILLIS || this.#matched.size >= MAX_REMEMBERED) {
      this.#matched.clear()
      this.#key = randomBytes(32)
      this.#keyedAt = Date.now()
    }
    const digest = createHmac('sha256', this.#key)
      .update(JSON.stringify([encoded, password]))
      .digest('base64')
    if (this.#matched.has(digest)) return true
    const isRight = (await this.#encoder.matches(password, encoded)) === true
    if (isRight) this.#matched.add(digest)
    return isRight
  }
}
