import { setImmediate } from 'node:timers/promises'
import { refuseUnknownOptions } from 'vernal'
import { FatalError, InvalidItemError } from '../errors.js'
import type { ItemReader, ReadItem } from './item-reader.js'
import { type Counted, Replay } from './replay.js'

type Items<T> = Iterable<T | InvalidItemError> | AsyncIterable<T | InvalidItemError>

/** An iterable, or a function that gives it from its beginning each time. */
export type ItemSource<T> = Items<T> | ((context: { readonly signal: AbortSignal }) => Items<T> | Promise<Items<T>>)

const ITEMS_BETWEEN_PAUSES = 10_000
const consumed = new WeakSet<object>()

/**
 * Reads any iterable, and resumes by count after checking that the committed items are the same. A step does this by
 * itself, so call it only to give `key`: the part of an item that is the same in every run, and that names it.
 */
export function iterableReader<T>(
  source: ItemSource<T>,
  options: { readonly key?: (item: T) => unknown } = {},
): ItemReader<T> {
  refuseUnknownOptions(options, ['key'], 'iterableReader()')
  const { key } = options
  return {
    async *read(after: Counted | undefined, { signal }): AsyncIterable<ReadItem<T>> {
      const replay = new Replay("The reader's input", after)
      for await (const item of unused(typeof source === 'function' ? await source({ signal }) : source)) {
        const isBad = item instanceof InvalidItemError
        const text = isBad ? '' : textOf(key ? key(item) : item)
        const isNew = replay.isNew(text)
        const { position } = replay
        if (isNew) {
          const place = `item ${position.count}${key && !isBad ? ` (${text})` : ''}`
          yield isBad ? { error: item, position, place } : { item, position, place }
        } else if (position.count % ITEMS_BETWEEN_PAUSES === 0) {
          // Items in memory would otherwise keep timers and signals waiting.
          await setImmediate(undefined, { signal })
        }
      }
      // An input that ends because it was told to stop is not at its end.
      signal.throwIfAborted()
      replay.end()
    },
  }
}

/** A generator or stream that is read again goes on in the middle, or seems to be empty. */
function unused<T>(items: Items<T>): Items<T> {
  if (!['next', 'on', 'getReader'].some((method) => method in Object(items))) return items
  if (consumed.has(items))
    throw new FatalError('Its reader can be read only once. Give the step a function that makes a new one each time.')
  consumed.add(items)
  return items
}

function textOf(item: unknown): string {
  try {
    return JSON.stringify(item) ?? ''
  } catch {
    const seen = new Set<unknown>()
    return JSON.stringify(item, (_name, value: unknown) => {
      if (typeof value === 'bigint') return String(value)
      return typeof value === 'object' && seen.size === seen.add(value).size ? null : value
    })
  }
}
