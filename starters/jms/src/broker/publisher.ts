import type { StompHeaders } from '@stomp/stompjs'
import type { MessageTransport, OutgoingMessage } from '@vernal/starter-messaging'
import type { Receipts } from '../connection/receipts.js'
import { frameBody } from './bodies.js'
import { pathOf, replyRoute } from './destinations.js'
import { ID_HEADER } from './headers.js'

const KINDS: Readonly<Record<string, 'json' | 'text'>> = { 'application/json': 'json', 'text/plain': 'text' }

/** The broker gives the receipt for a persistent message once it has stored it. */
export function transportOver(receipts: Receipts): MessageTransport {
  return async (route) => {
    await receipts.connected()
    return (message) =>
      receipts.request((client, receipt) => {
        const body = frameBody(message.body, KINDS[message.contentType] ?? 'bytes')
        client.publish({ destination: pathOf(route), headers: { ...headersOf(message), receipt }, ...body })
      }, message.body.length)
  }
}

function headersOf(message: OutgoingMessage): StompHeaders {
  const { id, contentType, correlationId, replyTo, priority, timeToLiveMillis, persistent } = message
  const all = {
    ...message.headers,
    [ID_HEADER]: id,
    'content-type': contentType,
    'correlation-id': correlationId,
    'reply-to': replyTo && pathOf(replyRoute(replyTo)),
    expires: timeToLiveMillis && Date.now() + timeToLiveMillis,
    priority,
    persistent,
  }
  return Object.fromEntries(
    Object.entries(all).flatMap(([name, value]) => (value === undefined ? [] : [[name, `${value}`]])),
  )
}
