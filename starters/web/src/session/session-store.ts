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

/** Keeps sessions in this process, in the order of their last use. That is also the order in which they expire. */
export class InMemorySessionStore extends SessionStore {
  readonly #sessions = new Map<string, { data: SessionData; expiresAt: number }>()
  readonly #limit: number

  constructor(limit: number) {
    super()
    this.#limit = limit
  }

  load(id: string, timeout: Duration): SessionData | undefined {
    this.#sweep()
    const session = this.#sessions.get(id)
    if (session) this.#put(id, session.data, timeout)
    return session?.data
  }

  save(id: string, data: SessionData, timeout: Duration, isNew: boolean): void {
    if (isNew || this.#sessions.has(id)) this.#put(id, data, timeout)
    this.#sweep()
  }

  delete(id: string): void {
    this.#sessions.delete(id)
  }

  #put(id: string, data: SessionData, timeout: Duration): void {
    this.#sessions.delete(id)
    this.#sessions.set(id, { data, expiresAt: Date.now() + timeout.millis })
  }

  #sweep(): void {
    const now = Date.now()
    for (const [id, { expiresAt }] of this.#sessions) {
      if (expiresAt > now && this.#sessions.size <= this.#limit) return
      this.#sessions.delete(id)
    }
  }
}
