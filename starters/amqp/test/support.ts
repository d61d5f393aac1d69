import { randomUUID } from 'node:crypto'
import { Queue, RabbitListener } from '@vernal/starter-amqp'
import { connect } from 'amqplib'
import { Bean, Configuration, Service } from 'vernal'
import { boot } from '../../../test/support/boot.js'
import { eventually } from '../../../test/support/eventually.js'

export const PACKAGES = ['@vernal/starter-messaging', '@vernal/starter-amqp']

export const newName = () => `q-${randomUUID().slice(0, 8)}`

/** `settings` are below `vernal`. Retries are quick. */
export function bootOn(broker, components = [], settings = {}, { packages = [], ...options } = {}) {
  const vernal = {
    'rabbitmq.addresses': broker.url,
    'rabbitmq.listener.simple.retry.initial-interval': '10ms',
    ...settings,
  }
  return boot(components, { packages: [...PACKAGES, ...packages], yml: JSON.stringify({ vernal }), ...options })
}

/** A configuration class with a bean for each of these. */
export function declaring(...declarations) {
  class Declarations {}
  for (const declaration of declarations) {
    const name = newName()
    Declarations.prototype[name] = () => declaration
    Bean(declaration.constructor)(
      Declarations.prototype,
      name,
      Object.getOwnPropertyDescriptor(Declarations.prototype, name),
    )
  }
  Configuration(newName())(Declarations)
  return Declarations
}

export function listening(queue, handle, options) {
  @Service(newName())
  class Orders {
    @RabbitListener(queue, options)
    async onMessage(payload, context) {
      await handle(payload, context)
    }
  }
  return Orders
}

/** A new queue and a listener on it, which notes what it gets and then calls `handle`. */
export function inbox(handle = () => {}, options = {}, queueOptions = {}) {
  const [name, got] = [newName(), []]
  const listener = listening(
    name,
    (payload, context) => {
      got.push({ payload, ...context })
      return handle(payload, context)
    },
    options,
  )
  return { name, got, components: [declaring(new Queue(name, queueOptions)), listener] }
}

/** Does work with the bare client, as another service would. */
export async function asPeer(broker, work) {
  const connection = await connect(broker.url)
  try {
    const channel = (await connection.createConfirmChannel()).on('error', () => {})
    const result = await work(channel)
    await channel.waitForConfirms()
    return result
  } finally {
    await connection.close()
  }
}

export const countIn = (broker, queue) =>
  asPeer(broker, (channel) => channel.checkQueue(queue)).then(
    ({ messageCount }) => messageCount,
    () => undefined,
  )

/** Waits for a message in a queue, which may not exist yet. */
export async function takeFrom(broker, queue) {
  await eventually(() => countIn(broker, queue))
  return asPeer(broker, (channel) => channel.get(queue, { noAck: true }))
}
