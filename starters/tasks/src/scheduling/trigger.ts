import type { CronExpression } from '../cron/cron-expression.js'
import type { Claim } from '../locks/shared-lock.js'
import { pause } from '../support/waiting.js'
import type { Schedule } from './schedule.js'

/** Timers notice neither that the clock is set nor that the machine sleeps, so the clock is read this often. */
const LOOK_MILLIS = 1000
/** A clock that goes back by less than this repeats no run. One that goes back further was wrong, and is followed. */
const SETBACK_MILLIS = { namedHours: 86_400_000, other: 60_000 }

/** Makes a run if it may, and never rejects. Gives the time to wait, if the lock has said that it is too early. */
type Fire = (claim: Claim) => Promise<number | undefined>

/** Follows one schedule, until the signal is aborted. */
export class Trigger {
  readonly schedule: Schedule
  /** When it is next due, while it waits. */
  next: number | undefined
  readonly #fire: Fire
  readonly #signal: AbortSignal

  constructor(schedule: Schedule, fire: Fire, signal: AbortSignal) {
    this.schedule = schedule
    this.#fire = fire
    this.#signal = signal
  }

  async follow(isLocked: boolean): Promise<void> {
    const { schedule } = this
    if (schedule.kind === 'disabled') return
    if (schedule.kind === 'cron') return this.#followCron(schedule.cron, schedule.initialDelay)
    if (!(await this.#wait(schedule.initialDelay))) return
    if (schedule.kind === 'fixedDelay') await this.#keepDelay(schedule.interval)
    else if (schedule.kind !== 'fixedRate') await this.#fire({})
    else if (isLocked) await this.#keepCommonRate(schedule.interval)
    else await this.#keepRate(schedule.interval)
  }

  async #followCron(cron: CronExpression, initialDelay: number): Promise<void> {
    const setback = cron.namesHours ? SETBACK_MILLIS.namedHours : SETBACK_MILLIS.other
    const quietUntil = performance.now() + initialDelay
    for (let reached = Date.now(); !this.#signal.aborted; ) {
      const tick = cron.next(new Date(reached + Math.max(0, quietUntil - performance.now()))).getTime()
      const isDue = await this.#waitForClock(tick, reached - setback)
      if (isDue) await this.#fire({ tick })
      reached = isDue ? Math.max(tick, Date.now()) : Date.now()
    }
  }

  async #keepDelay(rest: number): Promise<void> {
    while (await this.#wait((await this.#fire({ rest })) ?? rest));
  }

  /** After a run that took too long the next begins at once, but those that were missed are not made up. */
  async #keepRate(interval: number): Promise<void> {
    let due = performance.now()
    do {
      await this.#fire({})
      due += Math.max(1, Math.floor((performance.now() - due) / interval)) * interval
    } while (await this.#wait(due - performance.now()))
  }

  /** Periods are counted from 1970, so that all instances mean the same by a tick. */
  async #keepCommonRate(interval: number): Promise<void> {
    while (!this.#signal.aborted) {
      const tick = Math.floor(Date.now() / interval) * interval
      await this.#fire({ tick })
      await this.#waitForClock(tick + interval, tick - SETBACK_MILLIS.other)
    }
  }

  async #wait(millis: number): Promise<boolean> {
    this.next = Date.now() + Math.max(0, millis)
    const hasPassed = await pause(millis, this.#signal)
    this.next = undefined
    return hasPassed
  }

  /** Gives `false` at shutdown, and if the clock is set to before `earliest`. */
  async #waitForClock(time: number, earliest: number): Promise<boolean> {
    this.next = time
    let isWaiting = true
    do isWaiting = (await pause(Math.min(time - Date.now(), LOOK_MILLIS), this.#signal)) && Date.now() >= earliest
    while (isWaiting && Date.now() < time)
    this.next = undefined
    return isWaiting
  }
}
