import { createHmac, randomBytes } from 'node:crypto'
import { Authentication, authorityOf } from '../authentication.js'
import type { PasswordEncoder } from './password-encoder.js'
import type { UserDetailsService } from './user-details-service.js'

const MAX_LENGTH = 1024
const REMEMBERED_MILLIS = 60_000
const MAX_REMEMBERED = 1000

/** Checks a name and a password, and takes as long for a user who does not exist. */
export class PasswordCheck {
  readonly #users: UserDetailsService
  readonly #encoder: PasswordEncoder
  /** Keyed digests of recent matches. HTTP Basic would otherwise pay for a slow hash with every request. */
  readonly #matched = new Set<string>()
  #key = randomBytes(32)
  #keyedAt = 0
  #decoy: Promise<string> | undefined

  constructor(users: UserDetailsService, encoder: PasswordEncoder) {
    this.#users = users
    this.#encoder = encoder
  }

  async check(username: string, password: string): Promise<Authentication | undefined> {
    // Databases refuse a NUL, which would make a wrong name a server error.
    if (!username || username.includes('\0') || Math.max(username.length, password.length) > MAX_LENGTH)
      return undefined
    this.#decoy ??= this.#encoder.encode(randomBytes(16).toString('hex'))
    const decoy = await this.#decoy
    const found = await this.#users.loadUserByUsername(username)
    // A database without booleans gives 0, and a user who signs in elsewhere has no password.
    const user = found?.password && (found.enabled === undefined || found.enabled) ? found : undefined
    if (!(await this.#matches(password, user?.password ?? decoy)) || !user) return undefined
    return new Authentication(user.username, [...(user.roles ?? []).map(authorityOf), ...(user.authorities ?? [])])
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
