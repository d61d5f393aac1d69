import { randomBytes } from 'node:crypto'
import { HttpSession } from '../http/http-session.js'
import type { SessionData } from './session-store.js'

/** A session as one request sees and changes it. */
export class RequestSession extends HttpSession {
  id: string | undefined
  isSaved = false
  readonly #values: Map<string, unknown>
  readonly #changed = new Set<string>()

  constructor(id: string | undefined, data: SessionData) {
    super()
    this.id = id
    this.#values = new Map(Object.entries(data))
  }

  get isChanged(): boolean {
    return this.#changed.size > 0
  }

  /** Values that another request may have changed meanwhile, with this one's changes on top. */
  readonly applyTo = (stored: SessionData): SessionData => {
    const values = new Map(Object.entries(stored))
    for (const name of this.#changed) {
      if (this.#values.has(name)) values.set(name, this.#values.get(name))
      else values.delete(name)
    }
    return Object.fromEntries(values)
  }

  get<T>(name: string): T | undefined {
    return this.#values.get(name) as T | undefined
  }

  set(name: string, value: unknown): void {
    if (value === undefined) return this.delete(name)
    this.#requireOpen()
    this.#values.set(name, value)
    this.id ??= newId()
    this.#changed.add(name)
  }

  delete(name: string): void {
    if (this.#values.has(name)) this.#requireOpen()
    if (this.#values.delete(name)) this.#changed.add(name)
  }

  toObject(): Record<string, unknown> {
    return Object.fromEntries(this.#values)
  }

  changeId(): void {
    this.#requireOpen()
    this.id &&= newId()
  }

  invalidate(): void {
    this.#requireOpen()
    this.#values.clear()
    this.id = undefined
  }

  #requireOpen(): void {
    if (this.isSaved) throw new Error('The session cannot be changed once the response has begun.')
  }
}

function newId(): string {
  return randomBytes(32).toString('base64url')
}
