import { append } from '../config/key-node.js'
import { classOfInstance } from '../container/bean-hooks.js'
import type { BeanDefinition } from '../container/definition.js'
import type { Class } from '../types/description.js'
import { type Advice, declaredClassOf, type Match, matchesOf } from './advice.js'
import type { EffectCheck } from './effect-check.js'
import { Link, type Surroundings } from './link.js'
import { Call, type Step } from './method-call.js'
import type { MethodName } from './method-decorator.js'

/** Wraps methods on each bean itself, so that calls on `this` count, and a method that nothing wraps is untouched. */
export class Weaver {
  readonly #advice: readonly Advice[]
  readonly #check: EffectCheck
  readonly #surroundings: Surroundings
  /** By bean, and then by the class that its instances turned out to have. */
  readonly #links = new Map<BeanDefinition, Map<Class, readonly Link[]>>()
  /** One object may be several beans. */
  readonly #woven = new WeakSet<object>()
  #isSettled = false

  constructor(advice: readonly Advice[], check: EffectCheck, surroundings: Surroundings) {
    this.#advice = advice
    this.#check = check
    this.#surroundings = surroundings
  }

  /** The aspects to create before other beans, whose `@PostConstruct` methods may call wrapped ones. */
  aspectsNeededBy(beans: readonly BeanDefinition[]): BeanDefinition[] {
    const wrapping = this.#advice.filter(({ wraps }) => wraps)
    return beans.flatMap((bean) => {
      const type = declaredClassOf(bean)
      return type ? matchesOf(wrapping, bean, type).map(({ advice }) => advice.aspect) : []
    })
  }

  /** Gives a promise only for a bean that comes after start-up, and needs an asynchronous aspect that none has before. */
  weave(definition: BeanDefinition, bean: unknown): Promise<unknown> | undefined {
    const type = classOfInstance(bean)
    if (!this.#links.has(definition)) this.#links.set(definition, new Map())
    if (!type || this.#woven.has(bean as object)) return undefined
    this.#woven.add(bean as object)
    const links = this.#linksOf(definition, type)
    const wrappers = new Map<MethodName, Link[]>()
    for (const link of links) {
      if (!this.#check.canApply(link.match, bean as object)) continue
      if (link.match.advice.wraps) append(wrappers, link.match.name, link)
    }
    for (const [name, chain] of wrappers) wrap(bean as object, name, chain)
    const preparing = this.#isSettled ? links.flatMap((link) => link.prepare() ?? []) : []
    return preparing.length > 0 ? Promise.all(preparing) : undefined
  }

  /** Once the eager beans exist: refuses what has no effect, and lets each aspect prepare, for lazy beans too. */
  async settle(beans: readonly BeanDefinition[]): Promise<void> {
    const uncreated = beans.filter((bean) => !this.#links.has(bean))
    for (const bean of uncreated) {
      const type = declaredClassOf(bean)
      if (type) this.#linksOf(bean, type)
    }
    const classes = [...this.#links.values()].flatMap((byClass) => [...byClass.keys()])
    const all = [...this.#links.values()].flatMap((byClass) => [...byClass.values()].flat())
    this.#check.checkApplication({ classes, uncreated, matches: all.map(({ match }) => match) })
    this.#isSettled = true
    for (const link of all) await link.prepare()
  }

  #linksOf(bean: BeanDefinition, type: Class): readonly Link[] {
    const byClass = this.#links.get(bean) ?? new Map<Class, readonly Link[]>()
    const known = byClass.get(type)
    if (known) return known
    const matches = matchesOf(this.#advice, bean, type)
    this.#check.checkBean(bean, type, matches)
    // A lazy bean may turn out to be a subclass of what it declares, and its methods must not be announced twice.
    const earlier = [...byClass.values()].flat().filter(({ match }) => !match.advice.wraps)
    const links = matches.map(
      (match) => earlier.find((link) => isSame(link.match, match)) ?? new Link(match, bean, type, this.#surroundings),
    )
    this.#links.set(bean, byClass.set(type, links))
    return links
  }
}

function isSame(a: Match, b: Match): boolean {
  return a.advice === b.advice && a.name === b.name && a.use?.mark === b.use?.mark
}

function wrap(bean: object, name: MethodName, chain: readonly Link[]): void {
  const method: (...args: unknown[]) => unknown = Reflect.get(bean, name)
  const first = chain.reduceRight<Step>(
    (next, link) => (args) => link.run(new Call(bean, link.method, args, next)),
    (args) => Reflect.apply(method, bean, args),
  )
  const plain = (...args: unknown[]): unknown => first(args)
  // Whoever calls an async method expects a rejection, and not an aspect's throw.
  const rejecting = (...args: unknown[]): unknown => {
    try {
      const result = first(args)
      return result instanceof Promise ? result : Promise.resolve(result)
    } catch (error) {
      return Promise.reject(error)
    }
  }
  const value = chain[0]?.method.isAsync ? rejecting : plain
  Object.defineProperties(value, { name: { value: method.name }, length: { value: method.length } })
  Object.defineProperty(bean, name, { value, configurable: true, writable: true })
}
