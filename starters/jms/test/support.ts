import { randomUUID } from 'node:crypto'
import { JmsListener, StompClient } from '@vernal/starter-jms'
import { Service } from 'vernal'
import { boot, logs } from '../../../test/support/boot.js'
import { eventually } from '../../../test/support/eventually.js'

export const PACKAGES = ['@vernal/starter-messaging', '@vernal/starter-jms']

export const newName = () => `q-${randomUUID().slice(0, 8)}`

export const errors = () => logs.filter(({ level }) => level === 'error').map(({ msg }) => msg)

/** `settings` are below `vernal`. Retries are quick. */
export function bootOn({ url, user, password }, components = [], settings = {}, { packages = [], ...options } = {}) {
  const vernal = {
    'activemq.broker-url': url,
    'activemq.user': user,
    'activemq.password': password,
    'jms.listener.retry.initial-interval': '10ms',
    ...settings,
  }
  return boot(components, { packages: [...PACKAGES, ...packages], yml: JSON.stringify({ vernal }), ...options })
}

/** A listener that notes what it gets and then calls `handle`. */
export function inbox(options = {}, handle = (_payload, _context) => {}, name = newName()) {
  const got = []
  @Service(newName())
  class Orders {
    @JmsListener(name, options)
    async onMessage(payload, context) {
      got.push({ payload, ...context })
      await handle(payload, context)
    }
  }
  const payloads = () => got.map(({ payload }) => payload)
  return { name, got, payloads, listener: Orders, until: (count) => eventually(() => got.length >= count) }
}

/** Takes so many frames from a queue with the bare client. */
export async function takeFrom(app, queue, count = 1) {
  const frames = []
  const subscription = app.get(StompClient).subscribe(`/queue/${queue}`, (frame) => frames.push(frame))
  await eventually(() => frames.length >= count)
  subscription.unsubscribe()
  return frames
}
