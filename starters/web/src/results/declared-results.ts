import { ResponseEntity } from '../http/response-entity.js'
import { ServerSentEvent } from '../http/server-sent-event.js'
import type { DeclaredBody } from '../messages/body-writer.js'
import { descriptionOf, type HandlerMethod } from '../metadata/handler-method.js'
import type { TypeFindings } from '../metadata/type-findings.js'
import { ModelAndView } from '../views/model-and-view.js'
import { JsonWriters } from './json-writers.js'
import { type Narrow, Narrowings } from './narrowing.js'
import { resultTypeOf } from './result-type.js'

/** Holds what a handler returns to its declared type. */
export interface DeclaredResult {
  readonly body: DeclaredBody | undefined
  /** The same events, each with only what the type has. */
  narrowItems(items: AsyncIterable<unknown>): AsyncIterable<unknown>
}

/** Compiles the writers of handlers' results. Those of one type are shared. */
export class DeclaredResults {
  readonly #narrowings: Narrowings
  readonly #writers: JsonWriters

  constructor(findings: TypeFindings) {
    this.#narrowings = new Narrowings(findings)
    this.#writers = new JsonWriters(this.#narrowings)
  }

  /** Nothing, where the compiler has recorded no type. A handler of views sends data only in a `ResponseEntity`. */
  of(handler: HandlerMethod, returnsBody: boolean): DeclaredResult | undefined {
    const method = descriptionOf(handler)
    if (!method) return undefined
    const { data, items, hasEntity } = resultTypeOf(method.returns)
    const usage = { label: `The result of ${handler.description}`, place: method.place }
    const hasBody = data !== undefined && data.kind !== 'any' && (returnsBody || hasEntity)
    const narrowItem = items && explained(this.#narrowings.for(items, usage), usage.label)
    return {
      body: hasBody
        ? {
            narrow: explained(this.#narrowings.for(data, usage), usage.label),
            toJson: explained(this.#writers.for(data, usage), usage.label),
          }
        : undefined,
      narrowItems: (source) => (narrowItem ? mapped(source, (item) => narrowEvent(item, narrowItem)) : source),
    }
  }
}

/** For a result that other code sees before it is written, and may wrap in something of another type. */
export function narrowResult(value: unknown, result: DeclaredResult): unknown {
  if (value instanceof ResponseEntity) return value.body(narrowResult(value.payload, result))
  if (typeof value !== 'object' || value === null) return value
  const prototype = Object.getPrototypeOf(value)
  if (Symbol.asyncIterator in value)
    return 'pipe' in value || 'getReader' in value ? value : result.narrowItems(value as AsyncIterable<unknown>)
  const isData =
    prototype === null ||
    !(
      ArrayBuffer.isView(value) ||
      value instanceof Error ||
      'then' in value ||
      /^(Blob|File|Response|ArrayBuffer)$/.test(Object(value)[Symbol.toStringTag])
    )
  return isData && result.body && !(value instanceof ModelAndView) ? result.body.narrow(value) : value
}

function explained<T>(write: (value: unknown) => T, label: string): (value: unknown) => T {
  return (value) => {
    try {
      return write(value)
    } catch (error) {
      if (!(error instanceof RangeError && error.message.includes('call stack'))) throw error
      throw new TypeError(`${label} is circular. Declare a type that leaves the way back out.`)
    }
  }
}

function narrowEvent(item: unknown, narrow: Narrow): unknown {
  if (item instanceof Uint8Array) return item
  return item instanceof ServerSentEvent ? new ServerSentEvent({ ...item, data: narrow(item.data) }) : narrow(item)
}

/** Not a generator, which could not be ended while it waits for the next item. */
function mapped(source: AsyncIterable<unknown>, change: Narrow): AsyncIterable<unknown> {
  return {
    [Symbol.asyncIterator](): AsyncIterator<unknown> {
      const iterator = source[Symbol.asyncIterator]()
      return {
        next: () => iterator.next().then((step) => (step.done ? step : { value: change(step.value) })),
        return: async () => (await iterator.return?.()) ?? { done: true, value: undefined },
      }
    },
  }
}
