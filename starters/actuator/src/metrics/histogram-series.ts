import type { Histogram } from 'prom-client'

/** What prom-client keeps for one set of labels. */
interface Counts {
  sum: number
  count: number
  readonly labels: object
  readonly bucketValues: Record<string, number>
}

interface Internals {
  readonly hashMap?: Readonly<Record<string, Counts>>
  readonly upperBounds?: readonly number[]
}

/**
 * One series of a histogram. prom-client checks and hashes the labels for every value, even those of `labels()`, so this
 * adds to its counts directly. Whenever those are not where it expects them, as after a reset, it goes the public way.
 */
export class HistogramSeries {
  readonly #histogram: Histogram & Internals
  readonly #labels: Record<string, string>
  /** Each with its key in `bucketValues`, since turning a fraction into text is slow. */
  #buckets: readonly { readonly bound: number; readonly key: string }[] = []
  #key = ''
  #counts: Counts | undefined

  constructor(histogram: Histogram, labels: Record<string, string>) {
    this.#histogram = histogram
    this.#labels = labels
  }

  observe(value: number): void {
    const counts = this.#counts
    if (!counts || this.#histogram.hashMap?.[this.#key] !== counts) {
      this.#histogram.observe(this.#labels, value)
      this.#findCounts()
      return
    }
    counts.sum += value
    counts.count++
    for (const { bound, key } of this.#buckets) {
      if (value > bound) continue
      ;(counts.bucketValues[key] as number)++
      return
    }
  }

  #findCounts(): void {
    const { hashMap = {}, upperBounds } = this.#histogram
    const found = upperBounds && Object.entries(hashMap).find(([, { labels }]) => labels === this.#labels)
    this.#buckets = (upperBounds ?? []).map((bound) => ({ bound, key: String(bound) }))
    this.#key = found?.[0] ?? ''
    this.#counts = found?.[1]
  }
}
