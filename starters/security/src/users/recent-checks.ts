import { createHmac, randomBytes } from 'node:crypto'

const REMEMBERED_MILLIS = 60_000
const MAX_REMEMBERED = 1000

/** Shares the password checks that are under way, and remembers matches. HTTP Basic would hash for every request. */
export class RecentChecks {
  readonly #key = randomBytes(32)
  readonly #underWay = new Map<string, Promise<boolean>>()
  /** Oldest first. Each expires by itself, so that the users' hashes do not all fall due at once. */
  readonly #matchedAt = new Map<string, number>()

  /** The result of `check`, which is not called if the same question is open, or has lately been answered with yes. */
  ask(question: readonly unknown[], check: () => Promise<boolean>): boolean | Promise<boolean> {
    this.#forgetOld()
    const digest = createHmac('sha256', this.#key).update(JSON.stringify(question)).digest('base64')
    if (this.#matchedAt.has(digest)) return true
    const open = this.#underWay.get(digest)
    if (open) return open
    const answer = check()
      .then((isRight) => {
        if (isRight) this.#matchedAt.set(digest, Date.now())
        return isRight
      })
      .finally(() => this.#underWay.delete(digest))
    this.#underWay.set(digest, answer)
    return answer
  }

  #forgetOld(): void {
    for (const [digest, time] of this.#matchedAt) {
      if (Math.abs(Date.now() - time) <= REMEMBERED_MILLIS && this.#matchedAt.size <= MAX_REMEMBERED) return
      this.#matchedAt.delete(digest)
    }
  }
}
