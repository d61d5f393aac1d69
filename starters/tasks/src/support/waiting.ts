import { setMaxListeners } from 'node:events'

/** A timer that is asked for more fires at once. */
const LONGEST_TIMER_MILLIS = 2 ** 31 - 1

/** Waits for time to pass, whatever the clock is set to meanwhile. Gives `false` as soon as the signal is aborted. */
export function pause(millis: number, signal: AbortSignal): Promise<boolean> {
  if (signal.aborted) return Promise.resolve(false)
  setMaxListeners(0, signal)
  return new Promise((resolve) => {
    let timer: NodeJS.Timeout
    const end = (): void => {
      clearTimeout(timer)
      signal.removeEventListener('abort', end)
      resolve(!signal.aborted)
    }
    const wait = (left: number): void => {
      const step = Math.max(0, Math.min(Math.ceil(left), LONGEST_TIMER_MILLIS))
      timer = setTimeout(() => (left > step ? wait(left - step) : end()), step)
    }
    signal.addEventListener('abort', end)
    wait(millis)
  })
}
