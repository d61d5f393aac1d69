import { type Duration, ExtensionPoint } from 'vernal'
import type { Awaitable } from '../metadata/awaitable.js'

/** A session's values by name. */
export type SessionData = Readonly<Record<string, unknown>>

/** Keeps sessions between requests. Each method may be async. */
export abstract class SessionStore extends ExtensionPoint {
  /** The session's values, if it has not expired. Its timeout starts again. */
  abstract load(id: string, timeout: Duration): Awaitable<SessionData | undefined>
  /** Unless `isNew`, it must not bring back a session that was deleted meanwhile, as by a sign-out. */
  abstract save(id: string, data: SessionData, timeout: Duration, isNew: boolean): Awaitable<void>
  abstract delete(id: string): Awaitable<void>
  /**
   * Stores what `change` makes of a session's current values, if it still exists, with no other write in between.
   * Without this method a session is loaded and saved, which is safe within one process only.
   */
  update?(id: string, change: (data: SessionData) => SessionData, timeout: Duration): Awaitable<void>
}

/** Where the security starter keeps a login. */
const LOGIN = 'vernal.security.login'

export type SessionEntry = [id: string, session: { readonly data: SessionData; readonly expiresAt: number }]
type Sessions = Map<string, SessionEntry[1]>

/**
 * Keeps sessions in this process, in the order of their last use. That is also the order in which they expire.
 * Anyone can start any number of them, so those with a login have room of their own.
 */
export class InMemorySessionStore extends SessionStore {
  readonly #ofUsers: Sessions = new Map()
  readonly #ofStrangers: Sessions = new Map()
  readonly #limit: number

  constructor(limit: number, restored: readonly SessionEntry[] = []) {
    super()
    this.#limit = limit
    for (const [id, session] of restored) this.#roomFor(session.data).set(id, session)
  }

  /** Those that have not expired. */
  protected entries(): SessionEntry[] {
    this.#sweep()
    return [...this.#ofUsers, ...this.#ofStrangers]
  }

  load(id: string, timeout: Duration): SessionData | undefined {
    this.#sweep()
    const session = this.#ofUsers.get(id) ?? this.#ofStrangers.get(id)
    if (session) this.#put(id, session.data, timeout)
    return session?.data
  }

  save(id: string, data: SessionData, timeout: Duration, isNew: boolean): void {
    if (isNew || this.#ofUsers.has(id) || this.#ofStrangers.has(id)) this.#put(id, data, timeout)
    this.#sweep()
  }

  delete(id: string): void {
    if (!this.#ofUsers.delete(id)) this.#ofStrangers.delete(id)
  }

  #put(id: string, data: SessionData, timeout: Duration): void {
    this.delete(id)
    this.#roomFor(data).set(id, { data, expiresAt: Date.now() + timeout.millis })
  }

  #roomFor(data: SessionData): Sessions {
    return data[LOGIN] === undefined ? this.#ofStrangers : this.#ofUsers
  }

  #sweep(): void {
    const now = Date.now()
    this.#trim(this.#ofUsers, now)
    this.#trim(this.#ofStrangers, now)
  }

  #trim(sessions: Sessions, now: number): void {
    for (const [id, { expiresAt }] of sessions) {
      if (expiresAt > now && sessions.size <= this.#limit) return
      sessions.delete(id)
    }
  }
}
