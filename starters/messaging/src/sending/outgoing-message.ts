import { randomUUID } from 'node:crypto'
import { Duration, refuseUnknownOptions } from 'vernal'
import type { SendOptions } from '../api/send-options.js'
import type { OutgoingMessage } from '../api/transport.js'
import { writePayload } from '../payload/payloads.js'

const TEXTS = ['id', 'correlationId', 'replyTo'] as const
const OPTIONS = [...TEXTS, 'headers', 'priority', 'timeToLive', 'persistent', 'immediate', 'transaction']
/** The most that RabbitMQ takes. */
const LONGEST_LIFE = Duration.ofDays(3650)

/** It is a copy, so the caller may change what it gave. */
export function outgoingMessage(payload: unknown, options: SendOptions): OutgoingMessage {
  refuseUnknownOptions(options, OPTIONS, 'a message')
  const { id = randomUUID(), correlationId, replyTo, priority, persistent = true } = options
  for (const name of TEXTS) {
    if (options[name] !== undefined && (typeof options[name] !== 'string' || !options[name]))
      throw new TypeError(`${name} must be a string that is not empty.`)
  }
  if (priority !== undefined && !(Number.isInteger(priority) && priority >= 0))
    throw new RangeError(`priority must be a whole number from 0, and is ${String(priority)}.`)
  const [headers, timeToLiveMillis] = [headersOf(options), lifeOf(options)]
  return { ...writePayload(payload), id, headers, correlationId, replyTo, priority, timeToLiveMillis, persistent }
}

function headersOf({ headers = {} }: SendOptions): OutgoingMessage['headers'] {
  const given = Object.entries(headers).filter(([, value]) => value !== undefined)
  for (const [name, value] of given) {
    if (!name || name === '__proto__') throw new TypeError(`A header cannot have the name ${JSON.stringify(name)}.`)
    if (typeof value !== 'string' && typeof value !== 'boolean' && !Number.isFinite(value))
      throw new TypeError(`The header ${JSON.stringify(name)} must be a string, a finite number or a boolean.`)
  }
  return Object.fromEntries(given)
}

function lifeOf({ timeToLive }: SendOptions): number | undefined {
  if (timeToLive === undefined) return undefined
  const millis = timeToLive instanceof Duration ? timeToLive.millis : Duration.parse(String(timeToLive)).millis
  if (millis > 0 && millis <= LONGEST_LIFE.millis) return Math.ceil(millis)
  throw new RangeError(`timeToLive must be more than 0 and at most ${LONGEST_LIFE}, and is ${timeToLive}.`)
}
