// Every later release must read what this writes. A change to it needs a new version.

import { isTypeName } from '../api/job-type.js'
import type { DurableBackend, NewJob } from '../backends/backend.js'
import { type Destination, type OutboxMessage, UnreadableMessageError } from '../outbox/outbox-store.js'

const VERSION = 1

export function messageOf({ id, type, attempts, notBefore, data }: NewJob): OutboxMessage {
  return { id, version: VERSION, body: JSON.stringify({ type, attempts, notBefore, data }) }
}

/** Takes jobs from the outbox into the queue. Its name is the same for every backend, so a change strands no row. */
export function jobDestination(namespace: string, backend: DurableBackend): Destination {
  return {
    name: `${namespace}:jobs`,
    async deliver(message): Promise<() => Promise<void>> {
      const job = jobOf(message)
      await backend.addOnce(job)
      return backend.forget.bind(backend, job.type, job.id)
    },
  }
}

function jobOf({ id, version, body }: OutboxMessage): NewJob {
  if (version > VERSION)
    throw new UnreadableMessageError(`it is in version ${version}, and this release reads up to ${VERSION}.`)
  const { type, attempts = 0, notBefore = -1, data } = parsed(body)
  const isWhole = Number.isSafeInteger(attempts) && attempts > 0 && Number.isSafeInteger(notBefore) && notBefore >= 0
  if (!isTypeName(type) || !isWhole) throw new UnreadableMessageError('it is damaged.')
  return { id, type, attempts, notBefore, data }
}

function parsed(body: string): Partial<NewJob> {
  try {
    return Object(JSON.parse(body))
  } catch {
    return {}
  }
}
