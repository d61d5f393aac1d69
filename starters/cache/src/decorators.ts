import { didYouMean, methodDecorator } from 'vernal'
import { requireCacheName } from './cache.js'

// biome-ignore lint/suspicious/noExplicitAny: a decorator's argument is checked before its method's types are known
type Untyped = any

/** What the three cache decorators have in common. The functions get the method's arguments. */
export interface CacheOptions {
  /** Gives the key. By default it is the only argument, or the array of several. */
  readonly key?: (...args: Untyped[]) => unknown
  /** If it gives `false`, the method runs and the cache is left alone. */
  readonly condition?: (...args: Untyped[]) => boolean
}

/** Options of `@Cacheable`. */
export interface CacheableOptions extends CacheOptions {
  /** If it gives `true` for a result, such as `null`, that one is not kept. */
  readonly unless?: (result: Untyped) => boolean
}

/** Options of `@CachePut`. */
export interface CachePutOptions extends CacheableOptions {
  /** Gives the key from the method's result, such as a new row's id. */
  readonly keyOfResult?: (result: Untyped) => unknown
}

/** Options of `@CacheEvict`. */
export interface CacheEvictOptions extends CacheOptions {
  /** Gives the key from the method's result. */
  readonly keyOfResult?: (result: Untyped) => unknown
  /** Whether the whole cache is cleared. */
  readonly allEntries?: boolean
  /** Whether it is evicted before the method runs as well, and so even if that throws. */
  readonly beforeInvocation?: boolean
}

export type Use<Options> = Options & { readonly cache: string }

const FLAGS = ['allEntries', 'beforeInvocation']
const CLASHES = [
  ['key', 'keyOfResult'],
  ['key', 'allEntries'],
  ['keyOfResult', 'allEntries'],
  ['keyOfResult', 'beforeInvocation'],
] as const

function read<Options extends object>(name: string, options: Options, known: readonly string[]): Use<Options> {
  const cache = requireCacheName(name)
  if (typeof options !== 'object') throw new TypeError('it takes one name, and then options.')
  for (const [option, value] of Object.entries(options)) {
    if (!known.includes(option)) throw new TypeError(`${option} is not one of its options.${didYouMean(option, known)}`)
    const type = FLAGS.includes(option) ? 'boolean' : 'function'
    if (value !== undefined && typeof value !== type) throw new TypeError(`${option} must be a ${type}.`)
    if (Object(value)[Symbol.toStringTag] === 'AsyncFunction') throw new TypeError(`${option} must not be async.`)
  }
  const clash = CLASHES.find((pair) => pair.every((option) => Reflect.get(options, option)))
  if (clash) throw new TypeError(`${clash.join(' and ')} do not go together.`)
  return { ...options, cache }
}

/** Keeps a method's results in a cache, and gives them to later calls with the same key without running it. */
export const Cacheable = methodDecorator('Cacheable', {
  asyncOnly: true,
  options: (cache: string, options: CacheableOptions = {}) => read(cache, options, ['key', 'condition', 'unless']),
})

/** Runs a method, and stores its result in a cache. In a transaction, that waits for the commit. */
export const CachePut = methodDecorator('CachePut', {
  asyncOnly: true,
  repeatable: true,
  options: (cache: string, options: CachePutOptions = {}) =>
    read(cache, options, ['key', 'keyOfResult', 'condition', 'unless']),
})

/** Removes an entry, or all of them, once a method has returned. In a transaction, that waits for the commit. */
export const CacheEvict = methodDecorator('CacheEvict', {
  asyncOnly: true,
  repeatable: true,
  options: (cache: string, options: CacheEvictOptions = {}) =>
    read(cache, options, ['key', 'keyOfResult', 'condition', ...FLAGS]),
})
