import type { Duration } from 'vernal'
import { cookieLibrary } from '../http/cookie-library.js'
import type { Exchange } from '../http/exchange.js'
import type { HttpSession } from '../http/http-session.js'
import { outerPathOf } from '../http/outer-path.js'
import { beforeSending, isAnswered } from '../http/sending.js'
import { type Awaitable, andThen } from '../metadata/awaitable.js'
import { isSecure, setCookie } from './cookies.js'
import { RequestSession } from './request-session.js'
import { type SessionData, type SessionStore } from './session-store.js'

const ID_FORM = /^[\w-]{43}$/
/** Each costs a question to the store. */
const MAX_CLAIMED_IDS = 5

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

/** Loads a request's session when something asks for it, and stores it before the response leaves. */
export class SessionManager {
  readonly #store: SessionStore | undefined
  readonly #settings: SessionOptions
  readonly #contextPath: string
  /** The last write to each session that is under way. */
  readonly #writes = new Map<string, Promise<void>>()

  constructor(store: SessionStore | undefined, settings: SessionOptions, contextPath: string) {
    this.#store = store
    this.#settings = settings
    this.#contextPath = contextPath
  }

  /** Whether the client may have a session, which is known without asking the store. */
  isClaimedBy(exchange: Exchange): boolean {
    return this.#store !== undefined && (exchange.session !== undefined || this.#claimedIds(exchange).length > 0)
  }

  open(exchange: Exchange): Awaitable<HttpSession> {
    const store = this.#store
    if (!store)
      throw new Error('There is no SessionStore bean. Define one, or stop excluding SessionAutoConfiguration.')
    exchange.session ??= andThen(this.#load(store, this.#claimedIds(exchange)), ({ ids, data }) => {
      // An id that the store does not know is never taken over.
      const session = new RequestSession(ids[0], data)
      const { reply } = exchange
      session.isSaved = isAnswered(reply)
      beforeSending(
        reply,
        () => this.#commit(store, session, ids, exchange),
        (error) => void exchange.fail(error),
      )
      exchange.session = session
      return session
    })
    return exchange.session
  }

  /** A browser keeps a cookie of one name for each path and domain, and sends them all. */
  #claimedIds({ request }: Exchange): string[] {
    const { name } = this.#settings.cookie
    const ids = new Set<string>()
    for (const pair of request.headers.cookie?.split(';') ?? []) {
      const id = pair.includes(name) ? cookieLibrary().parseCookie(pair)[name] : undefined
      if (id && ID_FORM.test(id) && ids.size < MAX_CLAIMED_IDS) ids.add(id)
    }
    return [...ids]
  }

  /** The first session that the store knows, with the ids from its own on. */
  #load(store: SessionStore, ids: readonly string[]): Awaitable<{ ids: readonly string[]; data: SessionData }> {
    const [id, ...others] = ids
    if (id === undefined) return { ids, data: {} }
    return andThen(store.load(id, this.#settings.timeout), (data) => (data ? { ids, data } : this.#load(store, others)))
  }

  /** Writes only what the request has changed, and after the writes that are under way. */
  #update(store: SessionStore, id: string, { applyTo }: RequestSession): Awaitable<void> {
    const { timeout } = this.#settings
    const write = (): Awaitable<void> =>
      store.update
        ? store.update(id, applyTo, timeout)
        : andThen(store.load(id, timeout), (data) => data && store.save(id, applyTo(data), timeout, false))
    const pending = this.#writes.get(id)?.then(write, write) ?? write()
    if (!(pending instanceof Promise)) return undefined
    this.#writes.set(id, pending)
    return pending.finally(() => this.#writes.get(id) === pending && this.#writes.delete(id))
  }

  #commit(
    store: SessionStore,
    session: RequestSession,
    storedIds: readonly string[],
    { request, reply }: Exchange,
  ): Awaitable<void> {
    session.isSaved = true
    const { id, isChanged } = session
    const { timeout, cookie } = this.#settings
    if (id === storedIds[0]) return id !== undefined && isChanged ? this.#update(store, id, session) : undefined

    // The new one is stored first, so that a failure loses nothing.
    const saved = id === undefined ? undefined : store.save(id, session.toObject(), timeout, true)
    return andThen(
      // One that the client has besides would take this one's place, and undo a sign-out.
      storedIds.reduce((earlier: Awaitable<void>, each) => andThen(earlier, () => store.delete(each)), saved),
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
