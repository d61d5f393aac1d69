import { refuseUnknownOptions } from 'vernal'

type Arguments = Readonly<Record<string, unknown>>

/** Options of an `Exchange`. */
export interface ExchangeOptions {
  /** Whether it survives a restart of the broker. True by default. */
  readonly durable?: boolean
  /** Whether the broker deletes it when the last that used it has gone. */
  readonly autoDelete?: boolean
  /** RabbitMQ's own, such as `{ 'x-queue-type': 'quorum' }`. */
  readonly arguments?: Arguments
}

/** Options of a `Queue`. */
export interface QueueOptions extends ExchangeOptions {
  /** Whether it belongs to this instance's connection, and ends with it. */
  readonly exclusive?: boolean
}

const TYPES = ['direct', 'topic', 'fanout', 'headers']

function checkedName(name: string, kind: string): string {
  if (typeof name === 'string' && name && Buffer.byteLength(name) <= 255) return name
  throw new TypeError(`The name of ${kind} must be a string of 1 to 255 bytes.`)
}

/** A bean of this class is declared on the broker at start-up, and after each reconnection. */
export class Queue {
  readonly name: string
  readonly options: QueueOptions

  constructor(name: string, options: QueueOptions = {}) {
    refuseUnknownOptions(options, ['durable', 'exclusive', 'autoDelete', 'arguments'], 'a Queue')
    this.name = checkedName(name, 'a Queue')
    this.options = options
  }
}

/** A bean of this class is declared as a `Queue` is. A type that starts with `x-` is that of a plugin. */
export class Exchange {
  readonly name: string
  readonly type: string
  readonly options: ExchangeOptions

  constructor(
    name: string,
    type: 'direct' | 'topic' | 'fanout' | 'headers' | `x-${string}`,
    options: ExchangeOptions = {},
  ) {
    refuseUnknownOptions(options, ['durable', 'autoDelete', 'arguments'], 'an Exchange')
    if (!TYPES.includes(type) && !/^x-./.test(type))
      throw new TypeError(`The type of an Exchange is one of ${TYPES.join(', ')}.`)
    this.name = checkedName(name, 'an Exchange')
    this.type = type
    this.options = options
  }
}

/**
 * A bean of this class has an exchange pass messages on to a queue, or to another exchange. Those two are declared with
 * it, unless they are given by name.
 */
export class Binding {
  /** A name is that of a queue. */
  readonly destination: Queue | Exchange | string
  readonly exchange: Exchange | string
  readonly routingKey: string
  /** What a headers exchange compares. */
  readonly arguments: Arguments

  constructor(
    destination: Queue | Exchange | string,
    exchange: Exchange | string,
    routingKey: string = '',
    args: Arguments = {},
  ) {
    if (!(destination instanceof Queue || destination instanceof Exchange))
      checkedName(destination, "a Binding's queue")
    if (!(exchange instanceof Exchange)) checkedName(exchange, "a Binding's exchange")
    this.destination = destination
    this.exchange = exchange
    this.routingKey = routingKey === '' ? '' : checkedName(routingKey, 'a routing key')
    this.arguments = args
  }
}
