import type { Channel } from 'amqplib'
import { type Logger, StartupError } from 'vernal'
import { type Binding, Exchange, Queue } from '../api/declarations.js'
import type { Channels } from '../connection/channels.js'
import { reasonOf } from '../connection/rabbit-server.js'

type Step = readonly [subject: string, declare: (channel: Channel) => Promise<unknown>]

function nameOf(end: Queue | Exchange | string): string {
  return typeof end === 'string' ? end : end.name
}

/** The application's queues, exchanges and bindings. */
export class Topology {
  readonly #queues: Queue[]
  readonly #steps: Step[]

  constructor(queues: readonly Queue[], exchanges: readonly Exchange[], bindings: readonly Binding[]) {
    const all = [
      ...new Set([...queues, ...exchanges, ...bindings.flatMap((each) => [each.destination, each.exchange])]),
    ]
    this.#queues = all.filter((each) => each instanceof Queue)
    this.#steps = [
      ...all
        .filter((each) => each instanceof Exchange)
        .map(
          ({ name, type, options }): Step => [
            `the exchange ${name}`,
            (channel) => channel.assertExchange(name, type, options),
          ],
        ),
      ...this.#queues.map(
        ({ name, options }): Step => [
          `the queue ${name}`,
          (channel) => channel.assertQueue(name, { durable: !options.exclusive, ...options }),
        ],
      ),
      ...bindings.map(
        ({ destination, exchange, routingKey, arguments: args }): Step => [
          `the binding of ${nameOf(destination)} to ${nameOf(exchange)}`,
          (channel) =>
            channel[destination instanceof Exchange ? 'bindExchange' : 'bindQueue'](
              nameOf(destination),
              nameOf(exchange),
              routingKey,
              args,
            ),
        ],
      ),
    ]
  }

  get steps(): readonly Step[] {
    return this.#steps
  }

  argumentsOf(queue: string): Readonly<Record<string, unknown>> {
    return this.#queues.find(({ name }) => name === queue)?.options.arguments ?? {}
  }
}

/** Declares a topology on the broker, and again on each new connection. */
export class Declarer {
  readonly #steps: readonly Step[]
  readonly #channels: Channels
  #running: Promise<void> | undefined
  #afterReconnect: Promise<void> = Promise.resolve()

  constructor(steps: readonly Step[], channels: Channels, logger: Logger) {
    this.#steps = steps
    this.#channels = channels
    channels.onConnect(() => {
      this.#running = undefined
      this.#afterReconnect = this.declare().catch((error) =>
        logger.warn(error instanceof StartupError ? error.problem : reasonOf(error)),
      )
    })
  }

  /** Those who ask at the same time share one run. */
  declare(): Promise<void> {
    this.#running ??= this.#declareAll().finally(() => {
      this.#running = undefined
    })
    return this.#running
  }

  /** Resolves once that has been tried on the current connection. */
  tried(): Promise<void> {
    return this.#afterReconnect
  }

  /** One that the broker refuses closes its channel, and keeps no other from being declared. */
  async #declareAll(): Promise<void> {
    const steps = [...this.#steps]
    const problems: string[] = []
    while (steps.length > 0) {
      await this.#channels.use(async (channel) => {
        for (let step = steps.shift(); step; step = steps.shift()) {
          const [subject, declare] = step
          try {
            await declare(channel)
          } catch (error) {
            return void problems.push(`RabbitMQ refused ${subject}: ${reasonOf(error)}.`)
          }
        }
      })
    }
    if (problems.length === 0) return
    throw new StartupError({
      code: 'RABBITMQ_DECLARATION_REFUSED',
      problem: problems.join('\n'),
      fix: 'What exists already must be declared with the options that it has, or be deleted first. If this user may not declare, set vernal.rabbitmq.dynamic to false.',
    })
  }
}
