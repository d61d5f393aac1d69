import type { Totals } from '../contract/page-data.js'
import { type EndpointClient, Refusal } from './client.js'

const INTERVAL_MILLIS = 2000
export const WINDOW_MILLIS = 300_000

/** The time since the reading before. There are no rates for the first one, or across a restart. */
export interface Sample extends Totals {
  readonly at: number
  readonly rate: number | undefined
  readonly errorRate: number | undefined
  readonly meanMillis: number | undefined
}

/** Reads the totals for as long as the page is open, whichever panel is shown. */
export class Samples {
  readonly #client: EndpointClient
  #all: readonly Sample[] = []
  #failure: unknown
  #reading: Promise<void>
  #hasStopped = false

  constructor(client: EndpointClient) {
    this.#client = client
    this.#reading = this.#read()
  }

  async list(): Promise<readonly Sample[]> {
    if (this.#hasStopped) this.#reading = this.#read()
    await this.#reading
    if (this.#failure) throw this.#failure
    return this.#all
  }

  async #read(): Promise<void> {
    this.#hasStopped = false
    try {
      const sample = sampleOf(await this.#client.read<Totals>(), this.#all.at(-1))
      this.#all = [...this.#all.filter(({ at }) => at >= sample.at - WINDOW_MILLIS), sample]
      this.#failure = undefined
    } catch (error) {
      this.#failure = error
      this.#hasStopped = !(error instanceof Refusal) || error.isFinal
    }
    if (!this.#hasStopped) setTimeout(() => void this.#read(), INTERVAL_MILLIS)
  }
}

/** By the server's clock, so that a slow answer or a throttled timer does not bend the rates. */
function sampleOf(now: Totals, before: Totals | undefined): Sample {
  if (typeof now.requests !== 'number') throw new TypeError('These are no totals.')
  const at = now.startedAt + now.uptimeMillis
  if (before?.startedAt !== now.startedAt || now.requests < before.requests)
    return { ...now, at, rate: undefined, errorRate: undefined, meanMillis: undefined }
  const seconds = (now.uptimeMillis - before.uptimeMillis) / 1000
  const requests = now.requests - before.requests
  return {
    ...now,
    at,
    rate: requests / seconds,
    errorRate: (now.serverErrors - before.serverErrors) / seconds,
    meanMillis: requests > 0 ? (now.requestMillis - before.requestMillis) / requests : undefined,
  }
}
