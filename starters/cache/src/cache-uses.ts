import {
  Application,
  type BeanMethod,
  Component,
  didYouMean,
  Lifecycle,
  type Logger,
  LoggerFactory,
  Order,
  StartupError,
  type TypeDescription,
} from 'vernal'
import { CacheProperties } from './cache-properties.js'
import type { AnyUse } from './cached-method.js'
import { Caches } from './caches.js'

interface Decorated {
  readonly decorator: string
  readonly method: BeanMethod<AnyUse>
}

/** What a method's arguments can be, as far as it is known. */
interface Signature {
  readonly least: number
  readonly most: number
  /** What `typeof` gives for each. */
  readonly types: readonly (string | undefined)[]
}

/** Once all decorators are known, finds those that could never meet an entry, and so would leave old values in place. */
@Component('vernal.cache.uses')
@Order(Number.MIN_SAFE_INTEGER)
export class CacheUses extends Lifecycle {
  readonly #caches: Caches
  readonly #listed: readonly string[]
  readonly #application: Application
  readonly #logger: Logger
  readonly #uses: Decorated[] = []

  constructor(caches: Caches, properties: CacheProperties, application: Application, loggers: LoggerFactory) {
    super()
    this.#application = application
    this.#caches = caches
    this.#listed = properties.cacheNames
    this.#logger = loggers.getLogger('vernal.cache')
  }

  add(decorator: string, method: BeanMethod<AnyUse>): void {
    this.#uses.push({ decorator, method })
  }

  async start(): Promise<void> {
    const readers = this.#uses.filter(({ decorator }) => decorator === 'Cacheable').map(({ method }) => method)
    for (const reader of readers) await this.#checkReader(reader)
    const read = readers.map(({ options }) => options.cache)
    for (const writer of this.#uses.filter(({ decorator }) => decorator !== 'Cacheable')) {
      const { label, options } = writer.method
      const ofCache = readers.filter((reader) => reader.options.cache === options.cache)
      if (writer.decorator === 'CachePut') requireResult(writer.method)
      if (ofCache.length > 0) requireCommonKey(writer, ofCache)
      else if (this.#listed.length === 0) {
        const advice = didYouMean(options.cache, read) || ' If other code reads it, set vernal.cache.cache-names.'
        this.#logger.warn(
          `@${writer.decorator}() on ${label} names the cache "${options.cache}", which no @Cacheable() has.${advice}`,
        )
      }
    }
    for (const name of this.#caches.strayNames) {
      const advice = didYouMean(name, this.#caches.cacheNames)
      if (advice) this.#logger.warn(`vernal.cache.caches has limits for "${name}", which no decorator names.${advice}`)
    }
  }

  stop(): void {}

  async #checkReader(reader: BeanMethod<AnyUse>): Promise<void> {
    await refuseFilledArguments(reader)
    const scope = this.#application.beans.find(({ name }) => name === reader.beanName)?.scope
    if (scope === 'singleton' || reader.options.key) return
    this.#logger.warn(
      `@Cacheable() on ${reader.label} shares its results among all instances of a bean whose scope is "${scope}". If that is meant, give it a key function.`,
    )
  }
}

/** A handler's work is partly in what it puts into these, which a hit would leave empty. */
async function refuseFilledArguments({ class: type, name, label, place }: BeanMethod): Promise<void> {
  const parameters: unknown[] = Reflect.getMetadata('design:paramtypes', type.prototype as object, name) ?? []
  const names = ['Model', 'RedirectAttributes'] as const
  if (!parameters.some((each) => names.includes(Object(each).name))) return
  const web = await import('@vernal/starter-web').catch(() => undefined)
  const filled = web && names.find((each) => parameters.includes(web[each]))
  if (!filled) return
  throw new StartupError({
    code: 'INVALID_DECLARATION',
    problem: `@Cacheable() on ${label} would leave its ${filled} empty whenever the cache answers.`,
    place,
    fix: 'Put it on the method of a service that gives the data, or return a ModelAndView.',
  })
}

function requireResult({ description, label, place }: BeanMethod): void {
  const result = description?.returns.kind === 'promise' ? description.returns.element : undefined
  if (result?.kind !== 'nullable' || result.type.kind !== 'never') return
  throw new StartupError({
    code: 'INVALID_DECLARATION',
    problem: `@CachePut() on ${label} would store nothing in place of the value, since the method returns nothing.`,
    place,
    fix: 'Return the new value, or use @CacheEvict().',
  })
}

function requireCommonKey({ decorator, method }: Decorated, readers: readonly BeanMethod<AnyUse>[]): void {
  const { key, keyOfResult, allEntries, cache } = method.options
  const own = signatureOf(method)
  if (key || keyOfResult || allEntries || !own) return
  const mayMeet = (reader: BeanMethod<AnyUse>): boolean => {
    const other = reader.options.key ? undefined : signatureOf(reader)
    if (!other) return true
    const count = Math.max(own.least, other.least)
    const differs = (type: string | undefined, at: number): boolean => !!type && (other.types[at] ?? type) !== type
    return count <= Math.min(own.most, other.most) && !own.types.slice(0, count).some(differs)
  }
  if (readers.some(mayMeet)) return
  throw new StartupError({
    code: 'INEFFECTIVE_DECORATOR',
    problem: `@${decorator}() on ${method.label} has no effect: its key is its arguments, which can never equal those of ${readers.map(({ label }) => label).join(' or ')}, so the cache "${cache}" would keep its old values.`,
    place: method.place,
    fix: `Give it a key, as in @${decorator}('${cache}', { key: (item) => item.id })${decorator === 'CacheEvict' ? ', or allEntries: true' : ''}.`,
  })
}

function signatureOf({ class: type, name, description }: BeanMethod): Signature | undefined {
  const emitted: unknown[] | undefined = Reflect.getMetadata('design:paramtypes', type.prototype as object, name)
  const recorded = description?.parameters
  // A rest parameter is not recorded.
  if (recorded && recorded.length >= (emitted?.length ?? 0)) {
    const least =
      recorded.findLastIndex(
        ({ type: own, default: given }) =>
          given !== undefined || (own.kind !== 'any' && !(own.kind === 'nullable' && own.takesUndefined)),
      ) + 1
    return { least, most: recorded.length, types: recorded.map((parameter) => typeOfRecorded(parameter.type)) }
  }
  if (recorded || !emitted) return undefined
  const types = emitted.map((each) =>
    each === String || each === Number ? Object(each).name.toLowerCase() : undefined,
  )
  return { least: Reflect.get(type.prototype as object, name)?.length ?? 0, most: emitted.length, types }
}

function typeOfRecorded(type: TypeDescription): string | undefined {
  if (type.kind === 'integer') return 'number'
  if (['string', 'number', 'bigint', 'boolean'].includes(type.kind)) return type.kind
  return ['object', 'map'].includes(type.kind) ? 'object' : undefined
}
