/** An event with more than data. A handler's async iterable may also yield plain values. */
export class ServerSentEvent<T = unknown> {
  readonly data: T | undefined
  readonly id: string | number | undefined
  readonly event: string | undefined
  /** How many milliseconds a client should wait before it reconnects. */
  readonly retry: number | undefined
  readonly comment: string | undefined

  constructor(fields: Partial<ServerSentEvent<T>>) {
    this.data = fields.data
    this.id = fields.id
    this.event = fields.event
    this.retry = fields.retry
    this.comment = fields.comment
  }
}
