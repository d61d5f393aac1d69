import { setTimeout } from 'node:timers/promises'

export const REDIS = '@vernal/starter-redis'
export const WITH_ACTUATOR = [REDIS, '@vernal/starter-web', '@vernal/starter-actuator']

/** Waits for what follows a reconnection. */
export async function eventually(isDone) {
  for (let attempt = 0; !(await isDone()); attempt++) {
    if (attempt > 500) throw new Error(`never became true: ${isDone}`)
    await setTimeout(20)
  }
}
