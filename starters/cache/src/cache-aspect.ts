import { Around, Aspect, type BeanMethod, Lazy, type MethodCall, Order } from 'vernal'
import { CacheUses } from './cache-uses.js'
import { type AnyUse, CachedMethod } from './cached-method.js'
import { Caches } from './caches.js'
import { Cacheable, CacheEvict, CachePut } from './decorators.js'

@Aspect('vernal.cache.aspect')
@Lazy()
export class CacheAspect {
  constructor(
    private readonly caches: Caches,
    private readonly uses: CacheUses,
  ) {}

  /** Inside `@Transactional()`, so that it follows the method's own transaction, even an independent one. */
  @Around(CacheEvict, { prepare: 'evicting' })
  @Order(600)
  async evict(call: MethodCall, method: CachedMethod): Promise<unknown> {
    const args = method.completed(call.args)
    if (!method.appliesTo(args)) return call.proceed()
    const { cache, use } = method
    const isOfArguments = !use.allEntries && !use.keyOfResult
    // The method may change its arguments, so they count both as it gets them and as it leaves them.
    const before = isOfArguments ? attempt(() => method.keyOf(args)) : undefined
    if (use.beforeInvocation) {
      const key = isOfArguments ? method.keyOf(args) : undefined
      await cache.removeNow(key)
      // Meanwhile another call may have stored what the method is about to change.
      return Promise.resolve(call.proceed()).finally(() => cache.remove(key))
    }
    const result = await call.proceed()
    if (use.allEntries) await cache.remove(undefined)
    else if (before === undefined) await this.#withKey(method, args, result, (key) => cache.remove(key))
    else {
      cache.checkReachable(before, method.writer)
      await cache.remove(before)
      const after = attempt(() => method.keyOf(args))
      if (after !== undefined && after !== before) await cache.remove(after)
    }
    return result
  }

  @Around(CachePut, { prepare: 'putting' })
  @Order(600)
  async put(call: MethodCall, method: CachedMethod): Promise<unknown> {
    const args = method.completed(call.args)
    if (!method.appliesTo(args)) return call.proceed()
    const { cache, use, writer } = method
    const startedAt = performance.now()
    const result = await call.proceed()
    // An older entry must not outlive a result that is left out.
    if (!use.unless?.(result))
      await this.#withKey(method, args, result, (key) => cache.replace(key, result, writer, startedAt))
    else {
      const key = attempt(() => method.keyAfter(args, result))
      if (key !== undefined) await cache.remove(key)
    }
    return result
  }

  /** Outside `@Transactional()`, so that a hit takes no connection. */
  @Around(Cacheable, { prepare: 'reading' })
  @Order(300)
  read(call: MethodCall, method: CachedMethod): unknown {
    const args = method.completed(call.args)
    if (!method.appliesTo(args)) return call.proceed()
    const [key, author] = [method.keyOf(args), method.readerFor(args)]
    return method.cache.lookUp({ key, author, load: () => call.proceed(), unless: method.use.unless })
  }

  reading(method: BeanMethod<AnyUse>): CachedMethod {
    const prepared = this.#prepare('Cacheable', method)
    prepared.cache.keyKinds.expect(prepared.writer.label)
    return prepared
  }

  putting(method: BeanMethod<AnyUse>): CachedMethod {
    return this.#prepare('CachePut', method)
  }

  evicting(method: BeanMethod<AnyUse>): CachedMethod {
    return this.#prepare('CacheEvict', method)
  }

  #prepare(decorator: string, method: BeanMethod<AnyUse>): CachedMethod {
    this.uses.add(decorator, method)
    return new CachedMethod(method, this.caches.getCache(method.options.cache))
  }

  /** The method has had its effect by now. If its key cannot be told, any entry may be out of date. */
  async #withKey(
    method: CachedMethod,
    args: readonly unknown[],
    result: unknown,
    change: (key: string) => unknown,
  ): Promise<void> {
    let key: string
    try {
      key = method.keyAfter(args, result)
    } catch (error) {
      await method.cache.remove(undefined)
      throw error
    }
    method.cache.checkReachable(key, method.writer)
    await change(key)
  }
}

function attempt<T>(work: () => T): T | undefined {
  try {
    return work()
  } catch {
    return undefined
  }
}
