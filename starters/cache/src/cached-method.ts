import type { BeanMethod } from 'vernal'
import type { CacheEvictOptions, CachePutOptions, Use } from './decorators.js'
import type { ManagedCache } from './managed-cache.js'
import type { Author } from './stores/store.js'
import { resultTypeOf } from './values/result-type.js'

export type AnyUse = Use<CachePutOptions & CacheEvictOptions>

/** One decorator on one method: its cache, and how a call becomes a key. */
export class CachedMethod {
  readonly cache: ManagedCache
  readonly use: AnyUse
  /** For what it puts or evicts, which is meant for every method that reads the cache. */
  readonly writer: Author
  readonly #ofOne: Author
  readonly #ofSeveral: Author
  /** The parameters' defaults, if any is a literal. */
  readonly #defaults: readonly unknown[] | undefined

  constructor({ options, label, beanName, name, description }: BeanMethod<AnyUse>, cache: ManagedCache) {
    this.cache = cache
    this.use = options
    const defaults = description?.parameters.map((parameter) => parameter.default)
    this.#defaults = defaults?.some((value) => value !== undefined) ? defaults : undefined
    this.writer = {
      label: `${label}()`,
      type: cache.store.kind === 'redis' ? resultTypeOf(description?.returns) : undefined,
    }
    const ownedAs = (owner: string): Author => (options.key ? this.writer : { ...this.writer, owner })
    this.#ofOne = ownedAs(`${beanName}.${name}`)
    // f(1, 2) and f([1, 2]) have the same key.
    this.#ofSeveral = ownedAs(`${beanName}.${name}(…)`)
  }

  /** As the method will see them, so that `find(1)` and `find(1, 'en')` are one call if `'en'` is the default. */
  completed(args: readonly unknown[]): readonly unknown[] {
    const defaults = this.#defaults
    if (!defaults) return args
    return Array.from({ length: Math.max(args.length, defaults.length) }, (_, at) =>
      args[at] === undefined ? defaults[at] : args[at],
    )
  }

  appliesTo(args: readonly unknown[]): boolean {
    return !this.use.condition || Boolean(this.use.condition(...args))
  }

  readerFor(args: readonly unknown[]): Author {
    return givenCount(args) > 1 ? this.#ofSeveral : this.#ofOne
  }

  keyOf(args: readonly unknown[]): string {
    if (this.use.key) return this.cache.keyOf(this.use.key(...args), this.writer)
    const count = givenCount(args)
    return this.cache.keyOf(count > 1 ? args.slice(0, count) : args[0], this.writer, true)
  }

  /** As in Spring, from the arguments as the method has left them: saving may have given one its id. */
  keyAfter(args: readonly unknown[], result: unknown): string {
    return this.use.keyOfResult ? this.cache.keyOf(this.use.keyOfResult(result), this.writer) : this.keyOf(args)
  }
}

/** `f(1)` and `f(1, undefined)` are one call. */
function givenCount(args: readonly unknown[]): number {
  let count = args.length
  while (count > 0 && args[count - 1] === undefined) count--
  return count
}
