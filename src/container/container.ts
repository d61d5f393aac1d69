import type { InjectionToken } from 'tsyringe'
import type { Class } from '../config/binding/decorators.js'
import { SourcePlace } from '../diagnostics/source-place.js'
import { failure, StartupError } from '../diagnostics/startup-error.js'
import { messageOf } from '../diagnostics/wording.js'
import { destroyHooks, type Hook, initHooks } from './bean-hooks.js'
import { type BeanPostProcessor, CustomScope, type ObjectProvider } from './contracts.js'
import {
  type BeanDefinition,
  type BeanPoint,
  describeBean,
  type InjectionPoint,
  type Query,
  type ValuePoint,
} from './definition.js'
import { Instances } from './instances.js'
import { lazyStandIn, standIn } from './lazy-stand-in.js'
import { BeanProvider } from './provider.js'
import { beanMethodsOf, isAsyncMethod, methodIdentity, ownTypeOf } from './read-definitions.js'
import type { BeanRegistry } from './registry.js'
import { type Held, runSteps, type Steps, settle } from './steps.js'
import { TSYRINGE, Wiring } from './wiring.js'
import { dependencyCycle, notReady, unknownScope } from './wiring-failures.js'

export interface ContainerOptions {
  readonly registry: BeanRegistry
  settingFor(point: ValuePoint): unknown
  /** Masks secrets in the message of an error that a bean threw. */
  scrub(text: string): string
  /** Wraps a new bean's methods, before anything else sees it. */
  weave(definition: BeanDefinition, bean: unknown): Promise<unknown> | undefined
  /** Told of each singleton as soon as it is initialised, with what closes it. */
  onCreated(definition: BeanDefinition, bean: unknown, destroy: readonly Hook[]): void
}

/** Creates beans, synchronously wherever their factories and hooks allow it. */
export class Container {
  readonly wiring: Wiring
  readonly instances = new Instances()
  readonly #options: ContainerOptions
  readonly #pending = new Map<BeanDefinition, Promise<Held>>()
  /** The beans whose code is on the call stack right now. */
  readonly #running: BeanDefinition[] = []
  /** One object may be several beans, and is initialised and closed once. */
  readonly #initialised = new WeakSet<object>()
  #processors: readonly BeanPostProcessor[] = []
  #scopes = new Map<string, CustomScope>()
  #closed = false
  #isInert = false
  /** The asynchronous singletons that inert work has met. */
  readonly #awaited: Promise<Held>[] = []

  constructor(options: ContainerOptions) {
    this.#options = options
    this.wiring = new Wiring(options.registry, () =>
      this.instances.bridge(options.registry, (query) => this.get(query)),
    )
  }

  /** From now on, these post-processors see every bean. They, and the beans that they need, must exist by now. */
  enablePostProcessors(type: typeof BeanPostProcessor): void {
    this.#processors = this.getAll({ type }) as BeanPostProcessor[]
  }

  /** The `CustomScope` beans must exist by now. */
  enableScopes(): void {
    this.#scopes = new Map((this.getAll({ type: CustomScope }) as CustomScope[]).map((scope) => [scope.name, scope]))
    const stray = this.wiring.registry.all.find((bean) => hasCustomScope(bean) && !this.#scopes.has(bean.scope))
    if (stray) throw unknownScope(stray, [...this.#scopes.keys()])
  }

  /** From now on, no singleton is created, since nothing would close it. */
  seal(): void {
    this.#closed = true
  }

  /**
   * Runs work that only looks at the application. A bean is created when it is first used, not when it is injected, and
   * is not initialised. If the work meets an asynchronous bean, it is repeated once that is ready.
   */
  async inert<T>(work: () => Promise<T>): Promise<T> {
    this.#isInert = true
    for (;;) {
      const known = this.#awaited.length
      try {
        return await work()
      } catch (error) {
        if (this.#awaited.length === known) throw error
        await Promise.all(this.#awaited)
      }
    }
  }

  get(query: Query): unknown {
    return this.now(this.wiring.one(query))
  }

  getAll(query: Query): unknown[] {
    return this.wiring.candidates(query).map((definition) => this.now(definition))
  }

  now(definition: BeanDefinition, consumer?: BeanDefinition): unknown {
    return ready(definition, this.obtain(definition, consumer))
  }

  obtain(definition: BeanDefinition, consumer?: BeanDefinition): Held | Promise<Held> {
    if (this.instances.has(definition)) return { value: this.instances.get(definition) }
    if (definition.kind === 'given') return { value: definition.create([], { owner: undefined, consumer }) }
    if (hasCustomScope(definition)) return { value: this.#fromScope(definition) }
    if (this.#running.includes(definition)) throw dependencyCycle([...this.#running, definition])
    const pending = this.#pending.get(definition)
    if (pending) return pending
    if (this.#closed && definition.scope === 'singleton') {
      const problem = `The bean ${describeBean(definition)} cannot be created, because the application is closed.`
      throw failure('CLOSED', { problem, fix: 'Look it up before calling close().' })
    }

    let held: Held | Promise<Held>
    this.#running.push(definition)
    try {
      held = runSteps(this.#create(definition))
    } finally {
      this.#running.pop()
    }
    if (!(held instanceof Promise) || definition.scope !== 'singleton') return held
    const settled = held.finally(() => this.#pending.delete(definition))
    this.#pending.set(definition, settled)
    if (this.#isInert) this.#awaited.push(settled)
    return settled
  }

  #fromScope(definition: BeanDefinition): unknown {
    return this.#scopes.get(definition.scope)?.get(definition.name, () => {
      const bean = ready(definition, runSteps(this.#create(definition)))
      return {
        bean,
        async destroy(): Promise<void> {
          for (const hook of destroyHooks(definition, bean)) await hook()
        },
      }
    })
  }

  *#create(definition: BeanDefinition): Steps<unknown> {
    const owner = definition.owner && (yield* settle(this.obtain(definition.owner))).value
    const args: unknown[] = []
    const fields: [string | symbol, unknown][] = []
    for (const point of definition.points) {
      const value = yield* this.#inject(point, definition)
      if (point.field === undefined) args.push(value)
      else if (value !== undefined) fields.push([point.field, value])
    }
    try {
      const bean = yield* settle(definition.create(args, { owner, consumer: undefined }))
      if (bean === undefined || bean === null) throw new Error(`${definition.declaration} returned ${bean}`)
      for (const [field, value] of fields) Object(bean)[field] = value
      if (definition.kind === 'configuration') this.#redirectBeanMethods(definition, bean)
      const finished = yield* this.#initialise(definition, bean)
      if (definition.scope === 'singleton') this.instances.set(definition, finished)
      return finished
    } catch (error) {
      if (error instanceof StartupError) throw error
      const problem = `The bean ${describeBean(definition)} could not be created: ${this.#options.scrub(messageOf(error))}`
      const place = SourcePlace.ofError(error) ?? definition.place?.toString()
      throw failure('BEAN_CREATION_FAILED', { problem, place, fix: 'Remove the cause of this error.' }, error)
    }
  }

  *#initialise(definition: BeanDefinition, created: unknown): Steps<unknown> {
    let bean = created
    yield* settle(this.#options.weave(definition, bean))
    for (const processor of this.#processors) {
      bean = (yield* settle(processor.postProcessBeforeInitialization(bean, definition.name))) ?? bean
    }
    const isNew = !this.#initialised.has(Object(bean))
    this.#initialised.add(Object(bean))
    const destroy = isNew ? destroyHooks(definition, bean) : []
    for (const hook of isNew && !this.#isInert ? initHooks(definition, bean) : []) yield* settle(hook())
    if (definition.scope === 'singleton') this.#options.onCreated(definition, bean, destroy)
    for (const processor of this.#processors) {
      bean = (yield* settle(processor.postProcessAfterInitialization(bean, definition.name))) ?? bean
    }
    return bean
  }

  *#inject(point: InjectionPoint, consumer: BeanDefinition): Steps<unknown> {
    if (point.mode === 'skip') return undefined
    if (point.mode === 'value') return this.#options.settingFor(point)
    if (point.mode === 'provider') return this.#provider(point, consumer)
    const targets = this.wiring.targets(point, consumer)
    const [first] = targets
    if (!first && point.isNullIfAbsent && point.mode !== 'all') return null
    if (point.mode === 'lazy' && !(first && hasCustomScope(first)))
      return first && lazyStandIn(() => this.now(first, consumer))
    if (point.mode === 'all' && first?.source === TSYRINGE) {
      const key = (point.query.tsyringeToken ?? point.query.type) as InjectionToken
      return this.instances.bridge(this.wiring.registry, (query) => this.get(query)).resolveAll(key)
    }
    if (!first && point.keepsDefault) return undefined
    const beans: unknown[] = []
    for (const target of targets) {
      if (this.#isInert && target.kind !== 'settings' && target.kind !== 'given')
        beans.push(lazyStandIn(() => this.now(target, consumer)))
      else
        beans.push(
          hasCustomScope(target)
            ? standIn(() => this.now(target))
            : (yield* settle(this.obtain(target, consumer))).value,
        )
    }
    return point.mode === 'all' ? beans : beans[0]
  }

  #provider(point: BeanPoint, consumer: BeanDefinition): ObjectProvider<unknown> {
    return new BeanProvider({
      candidates: this.wiring.targets(point, consumer),
      choose: () => this.wiring.one(point.query, consumer, point),
      now: (definition) => this.now(definition, consumer),
      obtain: (definition) => this.obtain(definition, consumer),
    })
  }

  /** `this.dataSource()` inside a configuration means that bean, or the one that it stepped aside for. */
  #redirectBeanMethods(definition: BeanDefinition, configuration: object): void {
    for (const method of beanMethodsOf(definition.type as Class)) {
      const identity = methodIdentity(definition.type as Class, method, definition.source)
      const { name } = identity
      const type = identity.type && ownTypeOf(identity)
      const isAsync = isAsyncMethod(definition.type as Class, method)
      const value = (): unknown => {
        const own = this.wiring.registry.named(name)
        const target = own?.owner === definition ? own : this.wiring.one(type ? { type } : { name })
        return isAsync ? Promise.resolve(this.obtain(target)).then((held) => held.value) : this.now(target)
      }
      Object.defineProperty(configuration, method.name, { value, configurable: true, writable: true })
    }
  }
}

function hasCustomScope({ scope }: BeanDefinition): boolean {
  return scope !== 'singleton' && scope !== 'prototype'
}

function ready(definition: BeanDefinition, held: Held | Promise<Held>): unknown {
  if (!(held instanceof Promise)) return held.value
  held.catch(() => undefined)
  throw notReady(definition)
}
