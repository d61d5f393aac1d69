import { Sort } from './sort.js'

/** Which page to read. As a handler's parameter, it is read from `?page=0&size=20&sort=title,desc`. */
export abstract class Pageable {
  /** The first page is 0. */
  abstract readonly pageNumber: number
  abstract readonly pageSize: number
  abstract readonly sort: Sort
}

/** Makes a `Pageable`: `PageRequest.of(0, 20, Sort.by('title'))`. */
export class PageRequest extends Pageable {
  private constructor(
    readonly pageNumber: number,
    readonly pageSize: number,
    readonly sort: Sort,
  ) {
    super()
  }

  static of(pageNumber: number, pageSize: number, sort: Sort = Sort.by()): PageRequest {
    const request = new PageRequest(pageNumber, pageSize, sort)
    windowOf(request)
    return request
  }
}

/** Some rows of a result. */
export interface Window {
  readonly offset: number
  readonly limit: number
}

/** Both numbers are written into a statement, so types alone are not enough. */
export function windowOf(pageable: Pageable): Window {
  const { pageNumber, pageSize } = Object(pageable)
  const offset = pageNumber * pageSize
  if ([pageNumber, pageSize, offset].every(Number.isSafeInteger) && pageNumber >= 0 && pageSize > 0)
    return { offset, limit: pageSize }
  throw new RangeError('A page needs a whole number from 0, and a whole size from 1.')
}
