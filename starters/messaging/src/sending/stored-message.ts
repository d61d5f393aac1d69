// Every later release must read what this writes. A change to it needs a new version.

import { randomUUID } from 'node:crypto'
import type { OutboxDestination, OutboxMessage, OutboxOutcome } from 'vernal'
import { MessageRefusedError } from '../api/errors.js'
import type { MessageRoute, OutgoingMessage } from '../api/transport.js'
import type { ConfirmedSends } from './confirmed-sends.js'

const VERSION = 1
let written = 0

export function rowOf(route: MessageRoute, { body, ...properties }: OutgoingMessage): OutboxMessage {
  // Rows are relayed in the order of their ids.
  const id = [Date.now(), written++].map((part) => part.toString(16).padStart(12, '0')).join('-')
  return {
    id: `${id}-${randomUUID()}`,
    version: VERSION,
    body: JSON.stringify({ route, message: { ...properties, body: body.toString('base64') } }),
  }
}

/** Takes messages from the outbox to their broker. */
export function brokerDestination(name: string, sends: ConfirmedSends, timeoutMillis: number): OutboxDestination {
  return {
    name,
    ignoresRepeats: false,
    timeoutMillis,
    async deliver({ version, body }): Promise<OutboxOutcome> {
      if (version > VERSION) return { refusal: `it is in version ${version}, and this release reads up to ${VERSION}.` }
      const stored = read(body)
      if (!stored) return { refusal: 'it is damaged.' }
      try {
        await sends.send(...stored)
        return {}
      } catch (error) {
        if (error instanceof MessageRefusedError) return { refusal: error.message }
        throw error
      }
    },
  }
}

function read(text: string): [MessageRoute, OutgoingMessage] | undefined {
  try {
    const { route, message } = JSON.parse(text)
    const texts: unknown[] = [route.destination, message.id, message.contentType, message.body]
    if (texts.some((each) => typeof each !== 'string') || typeof message.headers !== 'object') return undefined
    return [route, { ...message, body: Buffer.from(message.body, 'base64') }]
  } catch {
    return undefined
  }
}
