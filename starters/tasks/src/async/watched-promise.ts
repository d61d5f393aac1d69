/** A promise that knows whether anyone waits for it, and that never counts as an unhandled rejection. */
export class WatchedPromise extends Promise<unknown> {
  #isAwaited = false
  #onAwaited: (() => void) | undefined

  /** What is chained to it is an ordinary promise. */
  static override get [Symbol.species](): PromiseConstructor {
    return Promise
  }

  static of(outcome: Promise<unknown>, onUnseen: (error: unknown) => void, onAwaited?: () => void): WatchedPromise {
    const watched = new WatchedPromise((resolve, reject) => outcome.then(resolve, reject))
    watched.#onAwaited = onAwaited
    // `await` asks for the result a moment after the call, which may have failed at once.
    Promise.prototype.then.call(watched, undefined, (error) =>
      setImmediate(() => watched.#isAwaited || onUnseen(error)),
    )
    return watched
  }

  // biome-ignore lint/suspicious/noThenProperty: it is a promise
  override then<Value = unknown, Recovered = never>(
    onValue?: ((value: unknown) => Value | PromiseLike<Value>) | null,
    onError?: ((error: unknown) => Recovered | PromiseLike<Recovered>) | null,
  ): Promise<Value | Recovered> {
    if (!this.#isAwaited) this.#onAwaited?.()
    this.#isAwaited = true
    return super.then(onValue, onError)
  }
}
