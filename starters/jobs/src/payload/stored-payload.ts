// Every later release must read what this writes. A change to it, even a new kind of value, needs a new version.

import type { JobHeaders } from '../api/job-interceptor.js'
import { requireStorable, tooLarge } from './storable.js'

const VERSION = 1

/** A job's data in the queue. The payload is text, since PostgreSQL's jsonb reorders keys and refuses some characters. */
export interface StoredPayload {
  readonly version: number
  readonly payload: string
  /** From interceptors, as JSON text for the same reason. Left out if there are none. */
  readonly headers?: string
}

/** A job can run without its headers, so damaged ones count as none. */
export function headersOf(stored: unknown): JobHeaders {
  try {
    const entries = Object.entries(JSON.parse(Object(stored).headers ?? '{}'))
    return Object.fromEntries(entries.filter((entry): entry is [string, string] => typeof entry[1] === 'string'))
  } catch {
    return {}
  }
}

// devalue would write a Buffer as a Uint8Array, and with all the memory that it shares with others.
const base64Of = (bytes: Uint8Array): [string] => [Buffer.from(bytes).toString('base64')]
const REDUCERS = {
  Buffer: (value: unknown): unknown => Buffer.isBuffer(value) && base64Of(value),
  Bytes: (value: unknown): unknown => value instanceof Uint8Array && base64Of(value),
}
const REVIVERS = {
  Buffer: ([text]: [string]): Buffer => Buffer.from(text, 'base64'),
  Bytes: ([text]: [string]): Uint8Array => new Uint8Array(Buffer.from(text, 'base64')),
}

type Devalue = Pick<typeof import('devalue'), 'parse' | 'stringify'>

/** Writes and reads payloads, in the same way for every backend. */
export class PayloadCodec {
  readonly #devalue: Devalue
  readonly #maxBytes: number

  constructor(devalue: Devalue, maxBytes: number) {
    this.#devalue = devalue
    this.#maxBytes = maxBytes
  }

  write(value: unknown, headers: JobHeaders): StoredPayload {
    requireStorable(value, this.#maxBytes)
    // UTF-8 has no lone surrogates.
    const payload = this.#devalue
      .stringify(value, REDUCERS)
      .replace(/\p{Surrogate}/gu, (unit) => `\\u${unit.charCodeAt(0).toString(16)}`)
    if (Buffer.byteLength(payload) > this.#maxBytes) throw tooLarge(this.#maxBytes)
    return { version: VERSION, payload, ...(Object.keys(headers).length > 0 && { headers: JSON.stringify(headers) }) }
  }

  /** A problem quotes nothing of the payload. */
  read(stored: unknown): { readonly value: unknown } | { readonly problem: string } {
    const { version, payload }: Partial<StoredPayload> = Object(stored)
    if (typeof version === 'number' && version > VERSION)
      return {
        problem: `The payload is stored in version ${version}, and this release reads up to ${VERSION}. Upgrade the worker, and retry the job.`,
      }
    try {
      if (version === VERSION && typeof payload === 'string') return { value: this.#devalue.parse(payload, REVIVERS) }
    } catch {
      // The parser's message would quote the payload.
    }
    return { problem: 'The stored payload is damaged, or was not written by Vernal.' }
  }
}
