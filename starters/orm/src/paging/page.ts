import type { Integer } from 'vernal'
import { type Pageable, type Window, windowOf } from './pageable.js'

/** One page of a result. */
export class Page<T> {
  /** The items on this page. */
  readonly content: T[]
  /** How many items all pages have together. */
  readonly totalElements: Integer
  /** How many pages there are. */
  readonly totalPages: Integer
  /** Which page this is, counted from 0. */
  readonly number: Integer
  /** How many items a full page has. */
  readonly size: Integer

  constructor(
    content: T[],
    { pageNumber, pageSize }: Pick<Pageable, 'pageNumber' | 'pageSize'>,
    totalElements: number,
  ) {
    this.content = content
    this.totalElements = totalElements
    this.totalPages = Math.ceil(totalElements / pageSize)
    this.number = pageNumber
    this.size = pageSize
  }

  hasPrevious(): boolean {
    return this.number > 0
  }

  hasNext(): boolean {
    return this.number + 1 < this.totalPages
  }

  isFirst(): boolean {
    return !this.hasPrevious()
  }

  isLast(): boolean {
    return !this.hasNext()
  }

  isEmpty(): boolean {
    return this.content.length === 0
  }

  /** The same page, with each item converted. */
  map<U>(convert: (item: T) => U): Page<U> {
    const content = this.content.map((item) => convert(item))
    return new Page(content, { pageNumber: this.number, pageSize: this.size }, this.totalElements)
  }

  [Symbol.iterator](): Iterator<T> {
    return this.content[Symbol.iterator]()
  }
}

/** Counts only if the page itself does not tell how many there are. */
export async function readPage<T>(
  pageable: Pageable,
  read: (window: Window) => Promise<T[]>,
  count: () => Promise<number>,
): Promise<Page<T>> {
  const window = windowOf(pageable)
  const content = await read(window)
  const isLast = content.length < window.limit && (content.length > 0 || window.offset === 0)
  // Rows may have gone between the two statements.
  const seen = content.length > 0 ? window.offset + content.length : 0
  return new Page(content, pageable, isLast ? seen : Math.max(await count(), seen))
}
