/** Lets callers use something one at a time, in the order of asking. */
export class Turns {
  readonly #waiting: ((end: () => void) => void)[] = []
  #isTaken = false

  readonly #end = (): void => {
    const next = this.#waiting.shift()
    if (next) next(this.#end)
    else this.#isTaken = false
  }

  /** Resolves when it is the caller's turn, with the function that ends the turn. That must be called once. */
  next(): Promise<() => void> {
    if (this.#isTaken) return new Promise((resolve) => this.#waiting.push(resolve))
    this.#isTaken = true
    return Promise.resolve(this.#end)
  }

  async run<T>(work: () => Promise<T>): Promise<T> {
    if (this.#isTaken) await this.next()
    this.#isTaken = true
    try {
      return await work()
    } finally {
      this.#end()
    }
  }
}
