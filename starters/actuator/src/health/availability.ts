import {
  type ApplicationEventPublisher,
  ApplicationReadyEvent,
  ApplicationStartedEvent,
  ContextClosedEvent,
  EventListener,
} from 'vernal'

/** Whether the application can go on, or needs a restart. */
export type LivenessState = 'CORRECT' | 'BROKEN'
/** Whether the application wants requests. */
export type ReadinessState = 'ACCEPTING_TRAFFIC' | 'REFUSING_TRAFFIC'

const STATES: readonly string[] = ['CORRECT', 'BROKEN', 'ACCEPTING_TRAFFIC', 'REFUSING_TRAFFIC']

/** Publish one to change liveness or readiness. Start-up and shutdown publish theirs too. */
export class AvailabilityChangeEvent {
  readonly state: LivenessState | ReadinessState

  constructor(state: LivenessState | ReadinessState) {
    if (!STATES.includes(state)) throw new RangeError(`${JSON.stringify(state)} is none of ${STATES.join(', ')}.`)
    this.state = state
  }
}

/** The present liveness and readiness. */
export class ApplicationAvailability {
  readonly #events: ApplicationEventPublisher
  #liveness: LivenessState | undefined
  #readiness: ReadinessState | undefined
  #isClosing = false

  /** @internal */
  constructor(events: ApplicationEventPublisher) {
    this.#events = events
  }

  get livenessState(): LivenessState {
    return this.#liveness ?? 'BROKEN'
  }

  /** Once shutdown has begun, nothing brings it back. */
  get readinessState(): ReadinessState {
    return (!this.#isClosing && this.#readiness) || 'REFUSING_TRAFFIC'
  }

  /** @internal */
  @EventListener(AvailabilityChangeEvent)
  onChange({ state }: AvailabilityChangeEvent): void {
    if (state === 'CORRECT' || state === 'BROKEN') this.#liveness = state
    else this.#readiness = state
  }

  /** @internal What the application has said of itself during start-up stands. */
  @EventListener(ApplicationStartedEvent)
  async onStarted(): Promise<void> {
    if (!this.#liveness) await this.#events.publishEvent(new AvailabilityChangeEvent('CORRECT'))
  }

  /** @internal */
  @EventListener(ApplicationReadyEvent)
  async onReady(): Promise<void> {
    if (!this.#readiness) await this.#events.publishEvent(new AvailabilityChangeEvent('ACCEPTING_TRAFFIC'))
  }

  /** @internal */
  @EventListener(ContextClosedEvent)
  async onClosed(): Promise<void> {
    this.#isClosing = true
    await this.#events.publishEvent(new AvailabilityChangeEvent('REFUSING_TRAFFIC'))
  }
}
