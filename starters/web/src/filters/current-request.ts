import { AsyncLocalStorage } from 'node:async_hooks'
import { CustomScope, type ScopedInstance } from 'vernal'
import type { Action } from '../http/action.js'
import { type Exchange, exchangeOf } from '../http/exchange.js'
import { type RequestContext } from '../http/request-context.js'
import { whenClosed } from '../http/sending.js'

/** Gives any bean the request that it is being called for. Requests are tracked only if some bean injects this. */
export class CurrentRequest {
  readonly #storage = new AsyncLocalStorage<Exchange>()

  /** @internal */
  isTracked = false

  /** Has requests tracked although no bean injects this, as for an aspect that only some applications use. Call it at start-up. */
  track(): void {
    this.isTracked = true
  }

  /** The request, or `undefined` outside of one. */
  find(): RequestContext | undefined {
    return this.#storage.getStore()
  }

  /** The request. Throws outside of one. */
  get(): RequestContext {
    const context = this.find()
    if (context) return context
    throw new Error('There is no current request. This code runs outside of one, or no bean injects CurrentRequest.')
  }

  /** @internal */
  around(action: Action): Action {
    return (request, reply) => this.#storage.run(exchangeOf(request, reply), action, request, reply)
  }
}

/** `@Scope('request')`: one instance for each request, closed when its response has ended. */
export class RequestScope extends CustomScope {
  readonly name = 'request'
  readonly #current: CurrentRequest
  readonly #instances = new WeakMap<RequestContext, Map<string, ScopedInstance>>()

  constructor(current: CurrentRequest) {
    super()
    this.#current = current
  }

  get(beanName: string, create: () => ScopedInstance): unknown {
    const context = this.#current.find() as Exchange | undefined
    if (!context) throw new Error(`The bean "${beanName}" has request scope, and was used outside of a request.`)
    const instances = this.#instances.get(context) ?? this.#open(context)
    const instance = instances.get(beanName) ?? create()
    instances.set(beanName, instance)
    return instance.bean
  }

  #open(context: Exchange): Map<string, ScopedInstance> {
    const instances = new Map<string, ScopedInstance>()
    this.#instances.set(context, instances)
    whenClosed(context.reply, async () => {
      for (const instance of [...instances.values()].reverse())
        await instance.destroy().catch((error) => context.log(error))
    })
    return instances
  }
}
