/** One property to sort by. That of a related entity is written `author.name`. */
export interface SortOrder {
  readonly property: string
  readonly direction: 'asc' | 'desc'
  readonly ignoreCase?: boolean | undefined
}

/** An order for results. As a handler's parameter, it is read from `?sort=title,desc`. */
export class Sort {
  readonly orders: readonly SortOrder[]

  private constructor(orders: readonly SortOrder[]) {
    this.orders = orders
  }

  /** A property that is only named is sorted in ascending order. */
  static by(...orders: readonly (string | SortOrder)[]): Sort {
    return new Sort(orders.map((each) => (typeof each === 'string' ? { property: each, direction: 'asc' } : each)))
  }

  descending(): Sort {
    return new Sort(this.orders.map((order) => ({ ...order, direction: 'desc' })))
  }

  /** This order, and where that leaves a tie, the other. */
  and(other: Sort): Sort {
    return new Sort([...this.orders, ...other.orders])
  }
}
