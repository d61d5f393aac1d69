import { Readable } from 'node:stream'
import type { FastifyReply } from 'fastify'
import { ServerSentEvent } from '../http/server-sent-event.js'
import { toJson } from '../messages/json-converter.js'

function format(item: unknown): string {
  const { data, id, event, retry, comment } =
    item instanceof ServerSentEvent ? item : new ServerSentEvent({ data: item ?? null })
  // A line break in a value would otherwise start a field of its own.
  const lines = (name: string, text: string | undefined): string[] =>
    text?.split(/\r\n?|\n/).map((line) => `${name}: ${line}\n`) ?? []
  const single = (value: unknown): string | undefined =>
    value === undefined ? undefined : String(value).replace(/[\r\n\0]/g, ' ')
  const text = data === undefined || typeof data === 'string' ? data : toJson(data)
  return [
    ...lines('', comment),
    ...lines('id', single(id)),
    ...lines('event', single(event)),
    ...lines('retry', single(retry)),
    ...lines('data', text),
    '\n',
  ].join('')
}

/** Pulls one event at a time, as fast as the client reads, and ends the iterable when the client leaves. */
export function eventStream(events: AsyncIterable<unknown>, reply: FastifyReply): Readable {
  const iterator = events[Symbol.asyncIterator]()
  return new Readable({
    highWaterMark: 0,
    read(): void {
      // A client's `open` event waits for the headers, but a generator that throws at once should get its status.
      if (!reply.raw.headersSent)
        setImmediate(() => this.destroyed || reply.raw.headersSent || reply.raw.flushHeaders())
      iterator
        .next()
        .then(({ done, value }) => this.readableEnded || this.destroyed || this.push(done ? null : format(value)))
        .catch((error) => this.destroy(error))
    },
    destroy(error, callback): void {
      // Not awaited: a generator that is waiting for something ends only at its next yield.
      Promise.resolve(iterator.return?.()).catch(() => undefined)
      callback(error)
    },
  })
}
