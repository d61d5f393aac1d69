import { BrokerUnavailableError } from '../api/errors.js'
import type { MessageRoute, MessageTransport, OutgoingMessage } from '../api/transport.js'

/** Enough to open a channel, and too little for an outage to hold up a shutdown. */
const LAST_CALL_MILLIS = 1000

/** Gives each send a time limit, and knows which are under way. */
export class ConfirmedSends {
  readonly #transport: MessageTransport
  readonly #broker: string
  readonly #timeoutMillis: number
  readonly #underWay = new Set<Promise<void>>()
  /** How to give up each send that still waits for a connection. */
  readonly #connecting = new Set<(problem: string) => void>()
  #isGivingUp = false

  constructor(transport: MessageTransport, broker: string, timeoutMillis: number) {
    this.#transport = transport
    this.#broker = broker
    this.#timeoutMillis = timeoutMillis
  }

  /** A message that was given up before there was a connection is never sent. */
  send(route: MessageRoute, message: OutgoingMessage): Promise<void> {
    let timer: NodeJS.Timeout
    const sending = new Promise<void>((resolve, reject) => {
      const giveUp = (problem: string): void => {
        this.#connecting.delete(giveUp)
        reject(new BrokerUnavailableError(problem))
      }
      if (this.#isGivingUp) return giveUp(this.#closedProblem)
      this.#connecting.add(giveUp)
      timer = setTimeout(() => {
        const within = `within ${this.#timeoutMillis} ms (vernal.messaging.send-timeout)`
        if (this.#connecting.has(giveUp))
          giveUp(`There was no connection to ${this.#broker} ${within}. The message was not sent.`)
        else giveUp(`${this.#broker} has not confirmed the message ${within}. It may still arrive.`)
      }, this.#timeoutMillis)
      this.#transport(route)
        .then((send) => (this.#connecting.delete(giveUp) ? send(message) : undefined))
        .then(resolve, (error) => {
          this.#connecting.delete(giveUp)
          reject(error)
        })
    })
    const forget = (): void => {
      clearTimeout(timer)
      this.#underWay.delete(sending)
    }
    this.#underWay.add(sending)
    sending.then(forget, forget)
    return sending
  }

  /** Waits for work that may still send, and for every confirm, but not for the end of an outage. */
  async closeAfter(work: Promise<unknown> | undefined): Promise<void> {
    const timer = setInterval(() => {
      this.#isGivingUp ||= this.#connecting.size > 0
      for (const giveUp of this.#connecting) giveUp(this.#closedProblem)
    }, LAST_CALL_MILLIS)
    await Promise.allSettled([work, ...this.#underWay])
    await Promise.allSettled(this.#underWay)
    clearInterval(timer)
  }

  get #closedProblem(): string {
    return `There was no connection to ${this.#broker} when the application closed. The message was not sent.`
  }
}
