import { AsyncLocalStorage } from 'node:async_hooks'
import type { CurrentRequest } from '@vernal/starter-web'
import { Authentication } from '../authentication.js'

/** Gives any bean the user whom it is being called for. Requests are tracked only if this bean is used. */
export class CurrentUser {
  readonly #request: CurrentRequest | undefined
  readonly #assumed = new AsyncLocalStorage<Authentication>()

  /** @internal */
  constructor(request: CurrentRequest | undefined) {
    this.#request = request
    request?.track()
  }

  /** Nothing for a stranger, and outside of a request and of `runAs`. */
  find(): Authentication | undefined {
    const context = this.#request?.find()
    return this.#assumed.getStore() ?? (context && Authentication.of(context))
  }

  /** Runs work, and whatever that starts, as a user. It is for jobs, schedules and tests, which have no request. */
  runAs<T>(user: Authentication, work: () => T): T {
    return this.#assumed.run(user, work)
  }

  /** @internal */
  get isInRequest(): boolean {
    return this.#request?.find() !== undefined
  }
}
