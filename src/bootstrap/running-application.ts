import { setTimeout as sleep } from 'node:timers/promises'
import type { Weaver } from '../aspects/weaver.js'
import type { ConditionReport } from '../conditions/report.js'
import type { Class } from '../config/binding/decorators.js'
import { Environment } from '../config/environment.js'
import { ApplicationArguments } from '../config/sources/command-line.js'
import { classOfInstance, type Hook } from '../container/bean-hooks.js'
import type { BeanType } from '../container/bean-type.js'
import { Container } from '../container/container.js'
import {
  ApplicationEventPublisher,
  BeanPostProcessor,
  CustomScope,
  PriorityBeanPostProcessor,
} from '../container/contracts.js'
import { APPLICATION, type BeanDefinition, type BeanInfo, describeBean, infoOf } from '../container/definition.js'
import { EventBus } from '../container/events.js'
import { deferredBy, dependencyOrder, requiredBy } from '../container/graph.js'
import type { Held } from '../container/steps.js'
import { failure } from '../diagnostics/startup-error.js'
import { LogContributor } from '../logging/log-contributor.js'
import { LogLevels } from '../logging/log-levels.js'
import { Logger, LoggerFactory } from '../logging/logger.js'
import type { LoggingSystem } from '../logging/logging-system.js'
import { ResourceLoader } from '../resources/resource-loader.js'
import { Application } from './application.js'
import { settingFor } from './check-settings.js'
import type { Configured } from './configure.js'
import { GracefulShutdown, WorkUnderWay } from './graceful-shutdown.js'
import { ContextClosedEvent, Lifecycle } from './lifecycle.js'
import type { Plan } from './plan.js'
import { Runners } from './runners.js'
import { reportOn, type SettingsReport } from './settings-report.js'
import { type ShutdownStep, takeSteps } from './shutdown.js'
import { createWeaver } from './weaving.js'

const REMINDER_MILLIS = 10_000
const GRACE_MILLIS = 3000

/** Carries a plan out: creates the beans, starts them, and closes them again. */
export class RunningApplication extends Application {
  override readonly name: string | undefined
  readonly environment: Environment
  readonly conditions: ConditionReport
  readonly settings: SettingsReport
  readonly beans: readonly BeanInfo[]
  override readonly classes: readonly Class[]
  readonly #configured: Configured
  readonly #logging: LoggingSystem
  readonly #container: Container
  readonly #events: EventBus
  readonly #weaver: Weaver
  readonly #runners: Runners
  readonly #destroyHooks = new Map<BeanDefinition, readonly Hook[]>()
  readonly #boundProperties: [BeanDefinition, unknown][] = []
  readonly #leaveProcess: (code: number) => Promise<void>
  readonly #started: { definition: BeanDefinition; bean: Lifecycle }[] = []
  readonly #work = new WorkUnderWay()
  /** The creation or start of a bean that is under way. */
  #step: { label: string; done: Promise<unknown> } | undefined
  #closing: Promise<void> | undefined
  #onClosed: (() => void) | undefined
  /** Resolves when shutdown has ended, well or not. */
  readonly closed = new Promise<void>((resolve) => {
    this.#onClosed = resolve
  })

  constructor(
    configured: Configured,
    { registry, report, classes, markedClasses, suppliers }: Plan,
    logging: LoggingSystem,
    leaveProcess: (code: number) => Promise<void>,
  ) {
    super()
    const { environment, settings } = configured
    this.name = configured.name
    this.environment = environment
    this.conditions = report
    this.settings = reportOn(configured, () => this.#boundProperties)
    this.beans = registry.all.map(infoOf)
    this.classes = classes
    this.#configured = configured
    this.#logging = logging
    this.#leaveProcess = leaveProcess
    const scrub = (text: string): string => settings.secrets.scrub(text)
    const obtain = (definition: BeanDefinition): Held | Promise<Held> => this.#container.obtain(definition)
    this.#weaver = createWeaver({ registry, markedClasses }, configured, logging, { obtain, scrub })
    this.#container = new Container({
      registry,
      settingFor: (point) => settingFor(environment, point),
      scrub,
      weave: (definition, bean) => this.#weaver.weave(definition, bean),
      onCreated: (definition, bean, destroy) => {
        this.#destroyHooks.set(definition, destroy)
        if (definition.section) this.#boundProperties.push([definition, bean])
        if (definition.scope === 'singleton' && bean instanceof LogContributor) logging.contributors.add(bean)
        const type = classOfInstance(bean)
        if (type && type !== definition.type) this.#events.addListenersOf(definition, type)
      },
    })
    this.#runners = new Runners(this.#container.wiring, obtain)
    this.#events = new EventBus(obtain)
    suppliers
      .set(Application, () => this)
      .set(ApplicationArguments, () => configured.args)
      .set(ApplicationEventPublisher, () => this.#events)
      .set(Environment, () => environment)
      .set(GracefulShutdown, () => this.#work)
      .set(ResourceLoader, () => configured.resources)
      .set(LogLevels, () => logging.levels)
      .set(LoggerFactory, () => logging)
      .set(Logger, (consumer) => logging.getLogger(consumer?.type?.name ?? consumer?.name ?? APPLICATION))
  }

  get isClosing(): boolean {
    return this.#closing !== undefined
  }

  /** What a signal ends the process with. */
  get exitCode(): number {
    return this.#runners.exitCode
  }

  /** What start-up is waiting for right now, if it is a bean. */
  get activity(): string | undefined {
    return this.#step?.label
  }

  get<T>(type: BeanType<T>, name?: string): T
  get(name: string): unknown
  get(sought: BeanType | string, name?: string): unknown {
    return this.#container.get(typeof sought === 'string' ? { name: sought } : { type: sought, name })
  }

  getAll<T>(type: BeanType<T>): T[] {
    return this.#container.getAll({ type }) as T[]
  }

  dependenciesOf(name: string): string[] {
    const { wiring } = this.#container
    const bean = wiring.one({ name })
    return [...new Set([...requiredBy(wiring, bean), ...deferredBy(wiring, bean)].map((other) => other.name))]
  }

  /** Checks the whole graph, then creates the post-processors, the aspects, and every other singleton that is not lazy. */
  async createBeans(unused: ReadonlySet<BeanDefinition>): Promise<void> {
    const { wiring } = this.#container
    const { all } = wiring.registry
    const isEager = (bean: BeanDefinition): boolean => bean.scope === 'singleton' && !bean.lazy && !unused.has(bean)
    dependencyOrder(wiring, all, () => true)
    for (const bean of all)
      if (typeof bean.type === 'function' && bean.kind !== 'given')
        this.#events.addListenersOf(bean, bean.type as Class)

    const create = async (roots: BeanDefinition[], follow: typeof isEager): Promise<void> => {
      for (const bean of dependencyOrder(wiring, roots, follow).filter(({ scope }) => scope === 'singleton')) {
        await this.#perform('Creating', bean, () => this.#container.obtain(bean))
      }
    }
    for (const bean of wiring.candidates({ type: PriorityBeanPostProcessor }))
      requireIndependent(bean, requiredBy(wiring, bean))
    for (const type of [PriorityBeanPostProcessor, BeanPostProcessor]) {
      await create(wiring.candidates({ type }), () => false)
      this.#container.enablePostProcessors(type)
    }
    await create(wiring.candidates({ type: CustomScope }), () => false)
    this.#container.enableScopes()
    await create(this.#weaver.aspectsNeededBy(all), () => false)
    await create(all.filter(isEager), isEager)
    await this.#weaver.settle(all)
    await this.#events.deliverEarlyEvents()
  }

  /** For the command line, which only looks at the beans that the work asks for. */
  withoutStarting<T>(work: () => Promise<T>): Promise<T> {
    return this.#container.inert(work)
  }

  /** Starts each `Lifecycle` bean, and returns the URLs that they serve. */
  async start(openPorts: boolean, isOneOff: boolean = this.#runners.isOneOff): Promise<string[]> {
    for (const definition of this.#container.wiring.candidates({ type: Lifecycle })) {
      await this.#perform('Starting', definition, async () => {
        const bean = (await this.#container.obtain(definition)).value as Lifecycle
        await bean.start(isOneOff ? { openPorts: false, isOneOff: true } : { openPorts })
        this.#started.push({ definition, bean })
      })
    }
    return this.#started.flatMap(({ bean }) => bean.url ?? [])
  }

  async callRunners(): Promise<void> {
    const code = await this.#runners.callAll(this.#configured.args, () => this.isClosing)
    if (code !== undefined) await this.exit(code)
  }

  publishEvent(event: object): Promise<void> {
    return this.#events.publishEvent(event)
  }

  /** Gives up on a step that can never finish, so that shutdown does not wait for it. */
  abandonStep(): void {
    this.#step = undefined
  }

  close(): Promise<void> {
    // Deferred, so that a listener or hook that calls close() finds it under way.
    this.#closing ??= Promise.resolve().then(async () => {
      const timeout = this.#configured.kernel.lifecycle.timeoutPerShutdownPhase
      const errors = await takeSteps(this.#shutdownSteps(), timeout, this.#logging.getLogger('vernal'))
      this.#logging.close()
      this.#onClosed?.()
      if (errors.length > 0) throw new AggregateError(errors, 'Some beans did not close cleanly; the log names them.')
    })
    return this.#closing
  }

  async exit(code: number = 0): Promise<void> {
    const [closing] = await Promise.allSettled([this.close()])
    await this.#leaveProcess(closing.status === 'rejected' ? 1 : code)
    if (closing.status === 'rejected') throw closing.reason
  }

  async #perform(verb: string, bean: BeanDefinition, work: () => unknown): Promise<void> {
    if (this.isClosing)
      throw failure('CLOSED', { problem: 'The application was closed while it started.', fix: 'Start it again.' })
    const done = work()
    if (!(done instanceof Promise)) return
    this.#step = {
      done,
      get label(): string {
        return `${verb} the bean ${describeBean(bean)}`
      },
    }
    const reminder = setInterval(
      () => this.#logging.getLogger('vernal').warn(`${this.activity} is still under way.`),
      REMINDER_MILLIS,
    )
    reminder.unref()
    await done.finally(() => {
      clearInterval(reminder)
      this.abandonStep()
    })
  }

  /** A generator, so that each step sees what the steps before it have created. */
  *#shutdownSteps(): Generator<ShutdownStep> {
    yield* this.#work.begin()
    // A bean that is half made when a signal arrives gets a moment, so that it can be closed too.
    const step = this.#step
    if (step)
      yield {
        label: step.label,
        run: () => Promise.race([step.done.catch(() => undefined), sleep(GRACE_MILLIS, undefined, { ref: false })]),
      }
    yield { label: 'Publishing ContextClosedEvent', run: () => this.#events.publishEvent(new ContextClosedEvent()) }
    for (const { definition, bean } of this.#started.toReversed()) {
      yield { label: `Stopping the bean "${definition.name}"`, run: () => bean.stop() }
    }
    this.#container.seal()
    const created = [...this.#destroyHooks.keys()]
    for (const definition of dependencyOrder(this.#container.wiring, created, (bean) =>
      this.#destroyHooks.has(bean),
    ).reverse()) {
      for (const run of this.#destroyHooks.get(definition) ?? [])
        yield { label: `Closing the bean "${definition.name}"`, run }
    }
  }
}

function requireIndependent(processor: BeanDefinition, required: readonly BeanDefinition[]): void {
  const unseen = required.find((bean) => bean !== processor.owner && bean.kind !== 'settings' && bean.kind !== 'given')
  if (!unseen) return
  throw failure('INVALID_DECLARATION', {
    problem: `The priority post-processor ${describeBean(processor)} depends on ${describeBean(unseen)}, which no post-processor would then see.`,
    place: processor.place?.toString(),
    fix: 'Ask for that bean with @InjectProvider, or extend BeanPostProcessor.',
  })
}
