/** What a reader is given by the run. */
export interface ReadContext {
  /** Aborted when the run is to stop. */
  readonly signal: AbortSignal
  /** Logs a warning in the step's name. */
  warn(message: string): void
}

/** An item, or the error that stands for a bad one, with where it is. */
export type ReadItem<T, Position = unknown> = ({ readonly item: T } | { readonly error: Error }) & {
  /** What `read()` needs to go on after this item. It is stored as JSON. */
  readonly position: Position
  /** Names the item in messages, such as `people.csv line 7`. */
  readonly place: string
  /** How much of the input is read, from 0 to 1, if that is known. */
  readonly progress?: number
}

/** A source of items that can go on from a checkpoint. */
export interface ItemReader<T, Position = unknown> {
  /** The items after a position, or all of them. It throws if the input no longer fits the position. */
  read(after: Position | undefined, context: ReadContext): AsyncIterable<ReadItem<T, Position>>
  /** Called in place of `read()` when a resumed job passes over the completed step. It throws if the input is new. */
  confirm?(last: Position | undefined, context: ReadContext): Promise<void>
}
