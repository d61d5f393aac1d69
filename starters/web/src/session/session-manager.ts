import { randomBytes } from 'node:crypto'
import type { Duration } from 'vernal'
import type { Exchange } from '../http/exchange.js'
import { HttpSession } from '../http/http-session.js'
import { outerPathOf } from '../http/outer-path.js'
import { beforeSending, isAnswered } from '../http/sending.js'
import { type Awaitable, andThen } from '../metadata/awaitable.js'
import { isSecure, setCookie } from './cookies.js'
import { type SessionData, type SessionStore } from './session-store.js'

const ID_FORM = /^[\w-]{43}$/

export interface SessionOptions {
  readonly timeout: Duration
  readonly cookie: {
    readonly name: string
    readonly domain?: string
    readonly path?: string
    readonly httpOnly: boolean
    readonly secure?: boolean
    readonly sameSite: 'lax' | 'strict' | 'none'
    readonly maxAge?: Duration
  }
}

class RequestSession extends HttpSession {
  id: string | undefined
  isChanged = false
  isSaved = false
  readonly #values: Map<string, unknown>

  constructor(id: string | undefined, data: SessionData) {
    super()
    this.id = id
    this.#values = new Map(Object.entries(data))
  }

  get<T>(name: string): T | undefined {
    return this.#values.get(name) as T | undefined
  }

  set(name: string, value: unknown): void {
    if (value === undefined) return this.delete(name)
    this.#requireOpen()
    this.#values.set(name, value)
    this.id ??= newId()
    this.isChanged = true
  }

  delete(name: string): void {
    if (this.#values.has(name)) this.#requireOpen()
    if (this.#values.delete(name)) this.isChanged = true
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

/** Loads a request's session when something asks for it, and stores it before the response leaves. */
export class SessionManager {
  readonly #store: SessionStore | undefined
  readonly #settings: SessionOptions
  readonly #contextPath: string

  constructor(store: SessionStore | undefined, settings: SessionOptions, contextPath: string) {
    this.#store = store
    this.#settings = settings
    this.#contextPath = contextPath
  }

  /** Whether the client may have a session, which is known without asking the store. */
  isClaimedBy(exchange: Exchange): boolean {
    return this.#store !== undefined && (exchange.session !== undefined || this.#claimedId(exchange) !== undefined)
  }

  open(exchange: Exchange): Awaitable<HttpSession> {
    const store = this.#store
    if (!store)
      throw new Error('There is no SessionStore bean. Define one, or stop excluding SessionAutoConfiguration.')
    const claimed = this.#claimedId(exchange)
    exchange.session ??= andThen(
      claimed === undefined ? undefined : store.load(claimed, this.#settings.timeout),
      (data) => {
        // An id that the store does not know is never taken over.
        const storedId = data && claimed
        const session = new RequestSession(storedId, data ?? {})
        const { reply } = exchange
        session.isSaved = isAnswered(reply)
        beforeSending(
          reply,
          () => this.#commit(store, session, storedId, exchange),
          (error) => void exchange.fail(error),
        )
        exchange.session = session
        return session
      },
    )
    return exchange.session
  }

  #claimedId(exchange: Exchange): string | undefined {
    const id = exchange.request.headers.cookie && exchange.cookies[this.#settings.cookie.name]
    return id && ID_FORM.test(id) ? id : undefined
  }

  #commit(
    store: SessionStore,
    session: RequestSession,
    storedId: string | undefined,
    { request, reply }: Exchange,
  ): Awaitable<void> {
    session.isSaved = true
    const { id, isChanged } = session
    const { timeout, cookie } = this.#settings
    if (id === storedId)
      return id !== undefined && isChanged ? store.save(id, session.toObject(), timeout, false) : undefined

    // The new one is stored first, so that a failure loses nothing.
    const saved = id === undefined ? undefined : store.save(id, session.toObject(), timeout, true)
    return andThen(
      andThen(saved, () => (storedId === undefined ? undefined : store.delete(storedId))),
      () => {
        const {
          name,
          domain,
          path = outerPathOf(request.raw) + this.#contextPath || '/',
          httpOnly,
          sameSite,
          secure = isSecure(request) || sameSite === 'none',
        } = cookie
        const maxAge =
          id === undefined
            ? 0
            : cookie.maxAge && cookie.maxAge.millis > 0
              ? Math.floor(cookie.maxAge.seconds)
              : undefined
        setCookie(reply, name, id ?? '', { domain, path, httpOnly, sameSite, secure, maxAge })
        // A shared cache must never hand this cookie to someone else.
        if (!reply.hasHeader('cache-control')) reply.header('cache-control', 'private, no-cache')
      },
    )
  }
}
