import { Readable } from 'node:stream'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { toJson } from '../messages/json-converter.js'
import { formatEvent } from './event-format.js'
import { holdStream, sendStream } from './streams.js'

/** How long a feed's headers wait for its first item, so that a failed look-up still gets its status. */
const FIRST_ITEM_MILLIS = 750

export const EVENT_STREAM = 'text/event-stream'

/** An async iterable on its way to the client. It is pulled as fast as the client reads, and ended when it leaves. */
export class ItemStream {
  readonly #type: string
  readonly #reply: FastifyReply
  readonly #stream: Readable
  readonly #first: Promise<unknown>

  /** `open` has an event stream until it ends. */
  constructor(items: AsyncIterable<unknown>, type: string, reply: FastifyReply, open: Set<Readable>) {
    const iterator = items[Symbol.asyncIterator]()
    const format = type.startsWith(EVENT_STREAM)
      ? formatEvent
      : (item: unknown): string | Uint8Array => chunkOf(item, type)
    let waiting: Promise<IteratorResult<unknown>> | undefined = Promise.resolve().then(() => iterator.next())
    const stream = new Readable({
      highWaterMark: 0,
      async read(): Promise<void> {
        try {
          let chunk: string | Uint8Array | null = ''
          // An empty chunk would not make the stream ask again.
          while (chunk?.length === 0 && !this.destroyed) {
            const { done, value } = await (waiting ?? iterator.next())
            waiting = undefined
            chunk = done ? null : format(value)
          }
          if (!this.readableEnded && !this.destroyed) this.push(chunk)
        } catch (error) {
          this.destroy(error as Error)
        }
      },
      destroy(error, callback): void {
        open.delete(stream)
        // Not awaited: a generator that is waiting for something ends only at its next yield.
        Promise.resolve(iterator.return?.()).catch(() => undefined)
        callback(error)
      },
    })
    if (type.startsWith(EVENT_STREAM)) open.add(stream)
    this.#type = type
    this.#reply = reply
    this.#first = waiting
    this.#stream = holdStream(stream, reply)
  }

  /** Waits for the first item, and rejects with what is thrown before it. A feed may be quiet, and is not waited out. */
  async started(): Promise<void> {
    if (!this.#type.startsWith(EVENT_STREAM) && !isJsonLines(this.#type)) return void (await this.#first)
    let timer: NodeJS.Timeout | undefined
    const quiet = new Promise((resolve) => {
      timer = setTimeout(resolve, FIRST_ITEM_MILLIS, this)
    })
    const { raw } = this.#reply
    const outcome = await Promise.race([this.#first, quiet]).finally(() => clearTimeout(timer))
    // Fastify has set the headers by the time that it pipes.
    if (outcome === this) raw.once('pipe', () => raw.flushHeaders())
  }

  send(request: FastifyRequest): void {
    // The last header keeps nginx from holding events back.
    if (this.#type.startsWith(EVENT_STREAM))
      this.#reply.headers({
        'content-type': `${EVENT_STREAM}; charset=utf-8`,
        'cache-control': 'no-cache',
        'x-accel-buffering': 'no',
      })
    sendStream(this.#stream, this.#type, request, this.#reply)
  }
}

function isJsonLines(type: string): boolean {
  return /ndjson|jsonl/.test(type)
}

function chunkOf(item: unknown, type: string): string | Uint8Array {
  if (typeof item === 'string' || item instanceof Uint8Array) return item
  if (isJsonLines(type)) return `${toJson(item)}\n`
  throw new TypeError(
    `A stream of ${type} can only have text and bytes. For objects, use produces: 'application/x-ndjson'.`,
  )
}
