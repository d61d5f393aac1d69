type Work = () => unknown

/** What is to follow a commit, in the order in which it is to run. */
export class WorkAfterCommit {
  readonly #early: Work[] = []
  readonly #usual: Work[] = []

  get hasUsual(): boolean {
    return this.#usual.length > 0
  }

  add(work: Work, isEarly: boolean): void {
    const list = isEarly ? this.#early : this.#usual
    list.push(work)
  }

  /** For a savepoint, whose work waits for the transaction around it. */
  handTo(add: (work: Work, isEarly: boolean) => void): void {
    for (const work of this.#early) add(work, true)
    for (const work of this.#usual) add(work, false)
  }

  /** The commit stands whatever fails here, so each failure is only reported. */
  async run(outside: (work: Work) => unknown, onFailure: (error: unknown) => void): Promise<void> {
    for (const work of [...this.#early, ...this.#usual]) {
      try {
        await outside(work)
      } catch (error) {
        onFailure(error)
      }
    }
  }
}
