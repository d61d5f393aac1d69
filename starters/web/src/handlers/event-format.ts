import { ServerSentEvent } from '../http/server-sent-event.js'
import { toJson } from '../messages/json-converter.js'

export function formatEvent(item: unknown): string {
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
