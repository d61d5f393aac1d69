import { setImmediate } from 'node:timers/promises'
import type { ChunkStep, SkippedItem } from '../definition/step.js'
import { FatalError, messageOf } from '../errors.js'
import type { ItemReader, ReadItem } from '../readers/item-reader.js'
import { iterableReader } from '../readers/iterable-reader.js'
import type { Checkpoint } from '../store/job-instance.js'
import { Attempts, isBadItem, isRefusedWrite, isSkippable, StepFailure } from './faults.js'
import { refuseUnexecuted, type StepRun } from './step-run.js'

type AnyStep = ChunkStep<unknown, unknown>
type Phase = SkippedItem<unknown>['phase']

/** An item on its way through a chunk. */
interface Entry {
  readonly read: ReadItem<unknown>
  readonly item: unknown
  output: unknown
  skip?: SkippedItem<unknown>
}

const VERBS: Readonly<Record<Phase, string>> = { read: 'reading', process: 'processing', write: 'writing' }
/** How long a slow processor keeps a connection before others get a turn. */
const TURN_MILLIS = 200

export function readerOf({ reader }: AnyStep): ItemReader<unknown> {
  const isIterable = Symbol.iterator in reader || Symbol.asyncIterator in reader
  return !isIterable && 'read' in reader ? reader : iterableReader(reader as Iterable<unknown>)
}

/** Runs one step of chunks, from its checkpoint until its input ends or the run is to stop. */
export class ChunkRun {
  readonly #step: AnyStep
  readonly #run: StepRun
  readonly #reader: ItemReader<unknown>
  #checkpoint: Checkpoint
  #items: AsyncIterator<ReadItem<unknown>> | undefined
  #lastRead: ReadItem<unknown> | undefined
  #isAtEnd = false
  /** With those that are not committed yet. */
  #skips: number

  constructor(step: AnyStep, run: StepRun) {
    this.#step = step
    this.#run = run
    this.#reader = readerOf(step)
    this.#checkpoint = run.checkpoint
    this.#skips = run.checkpoint.skipped
  }

  async run(): Promise<void> {
    try {
      while (!this.#checkpoint.done) {
        this.#run.signal.throwIfAborted()
        const read = await this.#read()
        const processed = await this.#process(read)
        await this.#write(processed, this.#isAtEnd && processed.length === read.length)
        // With SQLite and items in memory nothing else waits, so timers and signals would never be heard.
        await setImmediate()
      }
    } finally {
      await this.#closeReader()
    }
  }

  async #read(): Promise<Entry[]> {
    const { signal, warn, checkpoint } = this.#run
    const { chunkSize = 1000 } = this.#step
    const attempts = this.#attempts()
    const entries: Entry[] = []
    while (entries.length < chunkSize && !signal.aborted) {
      let next: IteratorResult<ReadItem<unknown>>
      try {
        this.#items ??= this.#reader
          .read(this.#lastRead ? this.#lastRead.position : checkpoint.position, { signal, warn })
          [Symbol.asyncIterator]()
        next = await this.#items.next()
      } catch (error) {
        // An iterator that has thrown is over, so there is no next item to skip to.
        await this.#closeReader()
        if (await attempts.allowAnother(error, 'reading')) continue
        throw new StepFailure(
          this.#lastRead ? `reading after ${this.#lastRead.place}` : 'reading',
          error,
          attempts.note,
        )
      }
      if (next.done) {
        this.#isAtEnd = !signal.aborted
        break
      }
      attempts.reset()
      const read = next.value
      const item = 'item' in read ? read.item : undefined
      const entry = { read, item, output: item }
      if ('error' in read) this.#skip(entry, 'read', read.error)
      entries.push(entry)
      this.#lastRead = read
    }
    return entries
  }

  /**
   * Each item is processed once, however often its chunk is written, since a processor may change it or remember it.
   * That puts processing outside the chunk's transaction, where a write would be doubled after a kill: hence read-only.
   * Gives the entries that it has got through.
   */
  async #process(entries: Entry[]): Promise<Entry[]> {
    const { processor } = this.#step
    const { signal, transactions } = this.#run
    if (!processor) return entries
    const attempts = this.#attempts()
    let at = 0
    let current: Entry | undefined
    const takeTurn = async (): Promise<void> => {
      for (const until = performance.now() + TURN_MILLIS; at < entries.length && performance.now() < until; at++) {
        current = entries[at] as Entry
        if (!current.skip) current.output = await processor(current.item)
        // It would follow this transaction, which a bad item rolls back, and not the one that writes the item.
        if (transactions.identity()?.hasWorkAfterCommit)
          throw new FatalError('A processor only reads. Publish events for after the commit in the writer.')
        current = undefined
        attempts.reset()
      }
    }
    while (at < entries.length) {
      try {
        await transactions.execute(takeTurn, { readOnly: true })
      } catch (error) {
        const failed = current
        current = undefined
        const where = `processing ${placeOf(failed ? [failed] : entries)}`
        if (isRefusedWrite(error)) throw new StepFailure(where, error, 'A processor only reads. Write in the writer.')
        if (await attempts.allowAnother(error, where)) continue
        if (!failed) throw new StepFailure(where, error, attempts.note)
        this.#skip(failed, 'process', error, attempts.note)
        attempts.reset()
        at++
      }
      await setImmediate()
      if (signal.aborted) break
    }
    return entries.slice(0, at)
  }

  /** A chunk that has a bad item is halved until that is found. Each good part commits with its own checkpoint. */
  async #write(entries: Entry[], isLast: boolean): Promise<void> {
    const toWrite = entries.filter(({ skip, output }) => !skip && output !== undefined && output !== null)
    const failure = await this.#commit(entries, toWrite, isLast)
    if (!failure) return
    if (toWrite.length === 1) {
      this.#skip(toWrite[0] as Entry, 'write', failure.error, failure.note)
      return this.#write(entries, isLast)
    }
    const middle = entries.indexOf(toWrite[toWrite.length >> 1] as Entry)
    await this.#write(entries.slice(0, middle), false)
    this.#run.signal.throwIfAborted()
    await this.#write(entries.slice(middle), isLast)
  }

  /** Gives the error if one of the items may be its cause, and throws any other. */
  async #commit(
    entries: Entry[],
    toWrite: Entry[],
    done: boolean,
  ): Promise<{ error: unknown; note: string | undefined } | undefined> {
    const { instance, isLast, warn, onCommit } = this.#run
    const { writer, onSkip, skip } = this.#step
    const skips = entries.flatMap((entry) => entry.skip ?? [])
    const last = entries.at(-1)?.read
    const before = this.#checkpoint
    const checkpoint: Checkpoint = {
      name: before.name,
      done,
      read: before.read + entries.length,
      written: before.written + toWrite.length,
      filtered: before.filtered + entries.length - toWrite.length - skips.length,
      skipped: before.skipped + skips.length,
      position: last ? last.position : before.position,
    }
    const attempts = this.#attempts()
    const writing = `writing ${placeOf(toWrite.length > 0 ? toWrite : entries)}`
    for (;;) {
      let where = writing
      let isInWriter = false
      try {
        await instance.commit(checkpoint, done && isLast, async () => {
          isInWriter = true
          const outputs = toWrite.map(({ output }) => output)
          if (outputs.length > 0) refuseUnexecuted(await writer(outputs))
          isInWriter = false
          for (const skipped of skips) {
            where = `in onSkip for ${skipped.place}`
            refuseUnexecuted(await onSkip?.(skipped))
          }
          where = writing
        })
        break
      } catch (error) {
        if (await attempts.allowAnother(error, where)) continue
        // A deferred constraint fails at the commit.
        const isOfItem = isInWriter
          ? isBadItem(error) || isSkippable(skip, error)
          : instance.hasFailedToCommit && isBadItem(error)
        if (isOfItem && toWrite.length > 0) return { error, note: attempts.note }
        throw new StepFailure(where, error, attempts.note)
      }
    }
    this.#checkpoint = checkpoint
    for (const { phase, place, error } of skips) warn(`Skipped while ${VERBS[phase]} ${place}: ${messageOf(error)}`)
    onCommit(checkpoint, last?.progress)
    return undefined
  }

  /** Leaves an item out, or fails the step in its name. */
  #skip(entry: Entry, phase: Phase, error: unknown, note?: string): void {
    const { skip } = this.#step
    const { place } = entry.read
    const where = `${VERBS[phase]} ${place}`
    if (!skip || !isSkippable(skip, error))
      throw new StepFailure(where, error, note ?? (skip && "The step's skip does not cover this error."))
    if (++this.#skips > skip.limit) throw new StepFailure(where, error, `That is past the skip limit of ${skip.limit}.`)
    entry.skip = { phase, place, item: entry.item, error }
  }

  #attempts(): Attempts {
    return new Attempts(this.#step.retry, this.#run.signal, this.#run.warn)
  }

  async #closeReader(): Promise<void> {
    const items = this.#items
    this.#items = undefined
    await items?.return?.().catch((error) => this.#run.warn(`The reader did not close: ${messageOf(error)}`))
  }
}

function placeOf(entries: readonly Entry[]): string {
  const [first, last] = [entries[0]?.read.place, entries.at(-1)?.read.place]
  if (first === undefined) return 'the checkpoint'
  return entries.length === 1 ? first : `the chunk from ${first} to ${last}`
}
