import type { HttpSession, RequestContext, SessionStore } from '@vernal/starter-web'
import type { Duration, Logger } from 'vernal'
import { CLOSE, type SocketSession } from './socket-session.js'

const LONGEST_TIMER_MILLIS = 2 ** 31 - 1

interface Parts {
  readonly store: SessionStore | undefined
  readonly sessionTimeout: Duration
  readonly interval: Duration
  readonly logger: Logger
}

/** Closes a socket once the login that it was opened with has ended. */
export class LoginWatch {
  readonly #parts: Parts

  constructor(parts: Parts) {
    this.#parts = parts
  }

  /** The HTTP session that a handshake's login may depend on. */
  async sessionOf(context: RequestContext): Promise<HttpSession | undefined> {
    const { store, interval } = this.#parts
    return context.principal && store && interval.millis > 0 ? context.getSession() : undefined
  }

  /** Gives the function that ends the watch. */
  watch(session: SocketSession, httpSession: HttpSession | undefined): () => void {
    const timers: { token?: NodeJS.Timeout; session?: NodeJS.Timeout } = {}
    const expiry: unknown = Object(session.principal).claims?.exp
    function awaitExpiry(seconds: number): void {
      const left = seconds * 1000 - Date.now()
      if (left <= 0) session.close(CLOSE.policy, 'The token has expired.')
      else timers.token = setTimeout(awaitExpiry, Math.min(left, LONGEST_TIMER_MILLIS), seconds).unref()
    }
    if (typeof expiry === 'number') awaitExpiry(expiry)
    const id = httpSession?.id
    if (id) timers.session = setInterval(() => this.#check(session, id), this.#parts.interval.millis).unref()
    return () => {
      clearTimeout(timers.token)
      clearInterval(timers.session)
    }
  }

  async #check(session: SocketSession, id: string): Promise<void> {
    const { store, sessionTimeout, logger } = this.#parts
    try {
      if (!(await store?.load(id, sessionTimeout))) session.close(CLOSE.policy, 'The login has ended.')
    } catch {
      // Nobody can sign out while the store is away. The error may hold the session's id.
      logger.debug('The login of a socket could not be checked, since the session store has failed.')
    }
  }
}
