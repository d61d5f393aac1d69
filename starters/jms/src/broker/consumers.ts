import type { IMessage, StompHeaders } from '@stomp/stompjs'
import { BrokerUnavailableError, type Subscribe } from '@vernal/starter-messaging'
import { type Logger, StartupError } from 'vernal'
import type { StompClient } from '../api/stomp-client.js'
import type { Receipts } from '../connection/receipts.js'
import { pathOf } from './destinations.js'
import { type DeliverySource, StompDelivery } from './stomp-delivery.js'

/** What a listener reads. Its names have been checked. */
export interface JmsSource {
  readonly destination: string
  readonly topic: boolean
  readonly selector: string | undefined
  /** The name of a durable one. */
  readonly subscription: string | undefined
  readonly deadLetterQueue: string
  readonly prefetch: number
}

/** Subscribes listeners to their queues and topics. */
export class Consumers {
  readonly #client: StompClient
  readonly #receipts: Receipts
  readonly #logger: Logger
  #count = 0

  constructor(client: StompClient, receipts: Receipts, logger: Logger) {
    this.#client = client
    this.#receipts = receipts
    this.#logger = logger
  }

  of(source: JmsSource, place: string | undefined): Subscribe {
    const { topic, subscription, deadLetterQueue } = source
    const receipts = this.#receipts
    const common = { receipts, deadLetterQueue, isStored: !topic || !!subscription, onDamage: this.#warner(source) }
    let isFirst = true
    return async (onDelivery) => {
      // The broker would make one up, and so start a new subscription at each connection.
      if (subscription && !this.#client.connectHeaders['client-id'])
        throw refusal(source, 'A durable subscription needs a client id.', place, 'Set vernal.jms.client-id.')
      const id = `vernal-listener-${++this.#count}`
      const shared: DeliverySource = { ...common, isOver: false }
      const deliver = (message: IMessage): void => onDelivery(new StompDelivery(message, shared))
      const { ended, forget } = this.#watch(shared)
      await receipts
        .request((client, receipt) => client.subscribe(pathOf(source), deliver, { ...headersOf(source), id, receipt }))
        .catch((error: Error) => {
          forget()
          if (error instanceof BrokerUnavailableError && (shared.isOver || !this.#client.connected)) throw error
          throw isFirst ? refusal(source, error.message, place) : new Error(error.message)
        })
      isFirst = false
      const close = async (): Promise<void> => {
        if (shared.isOver) return
        shared.isOver = true
        forget()
        await receipts.request((client, receipt) => client.unsubscribe(id, { receipt }))
      }
      return { ended, close }
    }
  }

  #warner({ destination }: JmsSource): DeliverySource['onDamage'] {
    let hasWarned = false
    return (header) => {
      const text =
        'The header %s of a message from %s has lost a character, as ActiveMQ cannot pass on NUL or an emoji in one. Its sender should encode it. This is logged once.'
      if (!hasWarned) this.#logger.warn(text, header, destination)
      hasWarned = true
    }
  }

  #watch(shared: DeliverySource): { ended: Promise<Error>; forget: () => void } {
    let forget = (): void => undefined
    const ended = new Promise<Error>((resolve) => {
      forget = this.#receipts.onLoss((error) => {
        shared.isOver = true
        forget()
        resolve(error)
      })
    })
    return { ended, forget }
  }
}

function headersOf({ prefetch, selector, subscription }: JmsSource): StompHeaders {
  return {
    ack: 'client-individual',
    'activemq.prefetchSize': `${prefetch}`,
    ...(selector && { selector }),
    ...(subscription && { 'activemq.subscriptionName': subscription }),
  }
}

function refusal(source: JmsSource, reason: string, place: string | undefined, fix?: string): StartupError {
  return new StartupError({
    code: 'ACTIVEMQ_DESTINATION_UNUSABLE',
    problem: `A listener cannot read the ${source.topic ? 'topic' : 'queue'} ${source.destination}. ${reason}`,
    place,
    fix:
      fix ??
      (/not authorized/.test(reason)
        ? "Let this user read it, in the authorizationPlugin of the broker's activemq.xml."
        : "Check its selector, which is written as in region = 'eu' AND total > 100, and that no other listener has its subscription."),
  })
}
