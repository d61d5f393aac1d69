import { STATUS_CODES } from 'node:http'

/** Options of a `ResponseStatusException`. */
export interface ResponseStatusOptions extends ErrorOptions {
  /** Headers for the error response, such as `Retry-After`. */
  readonly headers?: Readonly<Record<string, string>>
}

/** Ends a request with a status. The reason is shown to the client for a 4xx, and only logged for a 5xx. */
export class ResponseStatusException extends Error {
  override readonly name: string = 'ResponseStatusException'
  readonly status: number
  readonly reason: string | undefined
  readonly headers: Readonly<Record<string, string>>

  constructor(status: number, reason?: string, options: ResponseStatusOptions = {}) {
    super(reason ?? STATUS_CODES[status] ?? `Status ${status}`, options)
    this.status = status
    this.reason = reason
    this.headers = options.headers ?? {}
  }
}

const MAX_QUOTED_CHARACTERS = 100

/** A client's text, short enough and plain enough to be quoted back in a message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > MAX_QUOTED_CHARACTERS ? `${text.slice(0, MAX_QUOTED_CHARACTERS)}…` : text)
}
