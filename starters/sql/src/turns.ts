/** Lets callers use something one at a time, in the order of asking. */
export class Turns {
  #last: Promise<void> = Promise.resolve()

  /** Resolves when it is the caller's turn, with the function that ends the turn. */
  next(): Promise<() => void> {
    const previous = this.#last
    let end: () => void
    this.#last = new Promise((resolve) => {
      end = resolve
    })
    return previous.then(() => end)
  }

  async run<T>(work: () => Promise<T>): Promise<T> {
    const end = await this.next()
    try {
      return await work()
    } finally {
      end()
    }
  }
}
