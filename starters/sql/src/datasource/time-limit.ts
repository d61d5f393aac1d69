/** One wait, in a chain from the oldest to the newest. */
export interface Wait {
  readonly due: number
  expire: (() => void) | undefined
  earlier: Wait | undefined
  later: Wait | undefined
}

/** Waits of one length. They end in the order that they began, so one timer serves them all, and not one for each query. */
export class TimeLimit {
  readonly #millis: number
  #oldest: Wait | undefined
  #newest: Wait | undefined
  #timer: NodeJS.Timeout | undefined

  constructor(millis: number) {
    this.#millis = millis
  }

  start(expire: () => void): Wait {
    const wait: Wait = { due: performance.now() + this.#millis, expire, earlier: this.#newest, later: undefined }
    if (this.#newest) this.#newest.later = wait
    else {
      this.#oldest = wait
      this.#timer = this.#timer?.ref() ?? setTimeout(this.#check, this.#millis)
    }
    this.#newest = wait
    return wait
  }

  /** Whether it ended in time. */
  end(wait: Wait): boolean {
    if (!wait.expire) return false
    const { earlier, later } = wait
    if (earlier) earlier.later = later
    else this.#oldest = later
    if (later) later.earlier = earlier
    else this.#newest = earlier
    wait.expire = wait.earlier = wait.later = undefined
    if (!this.#oldest) this.#timer?.unref()
    return true
  }

  readonly #check = (): void => {
    for (let wait = this.#oldest; wait && wait.due <= performance.now(); wait = this.#oldest) {
      const { expire } = wait
      this.end(wait)
      expire?.()
    }
    this.#timer = this.#oldest && setTimeout(this.#check, this.#oldest.due - performance.now())
  }
}
