import type { Class } from '../config/binding/decorators.js'
import { failure } from '../diagnostics/startup-error.js'
import { describeMethod } from '../types/describe.js'
import { ApplicationEventPublisher } from './contracts.js'
import type { BeanDefinition } from './definition.js'
import { namesBeanType } from './injection-points.js'
import { annotatedMembers, inheritedMetadata } from './metadata.js'
import { inOrder } from './registry.js'
import type { Held } from './steps.js'

interface Listener {
  readonly bean: BeanDefinition
  readonly method: string | symbol
  readonly eventTypes: readonly Class[]
  readonly order: number | undefined
}

export class EventBus extends ApplicationEventPublisher {
  readonly #obtain: (definition: BeanDefinition) => Held | Promise<Held>
  readonly #listenersByBean = new Map<BeanDefinition, Listener[]>()
  #listeners: readonly Listener[] | undefined
  #early: object[] | undefined = []

  constructor(obtain: (definition: BeanDefinition) => Held | Promise<Held>) {
    super()
    this.#obtain = obtain
  }

  /** Called with a bean's declared class, and again with its real one, which may be a subclass. */
  addListenersOf(bean: BeanDefinition, type: Class): void {
    const listeners = annotatedMembers(type).flatMap((member) => {
      const {
        name,
        annotations: { listensTo, order, place },
      } = member
      if (!listensTo) return []
      const parameter = inheritedMetadata('design:paramtypes', member, (types?: unknown[]) => types?.[0])
      const eventTypes =
        listensTo.length > 0 ? listensTo : namesBeanType(parameter) ? [parameter] : recordedEvents(type, name)
      if (eventTypes) return [{ bean, method: name, eventTypes, order: order ?? bean.order }]
      throw failure('MISSING_METADATA', {
        problem: `It is unknown which events ${type.name}.${String(name)}() listens to: it has no parameter whose type is a class.`,
        place: place?.toString(),
        fix: 'Name the event: @EventListener(SomeEvent). If the parameter has a class, import it without "type".',
      })
    })
    if (listeners.length === 0) return
    this.#listenersByBean.set(bean, listeners)
    this.#listeners = undefined
  }

  async publishEvent(event: object): Promise<void> {
    if (this.#early) return void this.#early.push(event)
    this.#listeners ??= inOrder([...this.#listenersByBean.values()].flat())
    for (const { bean, method, eventTypes } of this.#listeners) {
      if (!eventTypes.some((type) => event instanceof type)) continue
      // Awaiting only real promises keeps synchronous listeners in step with the publisher.
      const held = this.#obtain(bean)
      const result: unknown = Object((held instanceof Promise ? await held : held).value)[method](event)
      if (result instanceof Promise) await result
    }
  }

  async deliverEarlyEvents(): Promise<void> {
    const early = this.#early ?? []
    this.#early = undefined
    for (const event of early) await this.publishEvent(event)
  }
}

/** The classes of a listener's parameter, which may be a union. */
function recordedEvents(type: Class, method: string | symbol): Class[] | undefined {
  const declared = describeMethod(type, String(method))?.parameters[0]?.type
  const options = declared?.kind === 'union' ? declared.options : [declared]
  const classes = options.map((each) => (each?.kind === 'object' ? each.class : undefined))
  return classes.every((each) => each !== undefined) ? classes : undefined
}
