// Every later release must read what this writes. A change to it needs a new version.

import type { OutboxDestination, OutboxMessage, OutboxOutcome } from 'vernal'
import { isTypeName } from '../api/job-type.js'
import type { DurableBackend, NewJob } from '../backends/backend.js'

const VERSION = 1

export function messageOf({ id, type, attempts, notBefore, data }: NewJob): OutboxMessage {
  return { id, version: VERSION, body: JSON.stringify({ type, attempts, notBefore, data }) }
}

/** Takes jobs from the outbox into the queue. Its name is the same for every backend, so a change strands no row. */
export function jobDestination(namespace: string, backend: DurableBackend, timeoutMillis: number): OutboxDestination {
  return {
    name: `${namespace}:jobs`,
    ignoresRepeats: true,
    timeoutMillis,
    async deliver(message): Promise<OutboxOutcome> {
      if (message.version > VERSION)
        return { refusal: `it is in version ${message.version}, and this release reads up to ${VERSION}.` }
      const job = jobOf(message)
      if (!job) return { refusal: 'it is damaged.' }
      await backend.addOnce(job)
      return { cleanUp: backend.forget.bind(backend, job.type, job.id) }
    },
  }
}

function jobOf({ id, body }: OutboxMessage): NewJob | undefined {
  const { type, attempts = 0, notBefore = -1, data } = parsed(body)
  const isWhole = Number.isSafeInteger(attempts) && attempts > 0 && Number.isSafeInteger(notBefore) && notBefore >= 0
  return isTypeName(type) && isWhole ? { id, type, attempts, notBefore, data } : undefined
}

function parsed(body: string): Partial<NewJob> {
  try {
    return Object(JSON.parse(body))
  } catch {
    return {}
  }
}
