import { ResponseStatusException } from '@vernal/starter-web'

/** Node's pool has four threads for the whole process. Files, compression and DNS need some of them. */
const AT_ONCE = 2
const MAX_WAITING = 64

let running = 0
const waiting: (() => void)[] = []

/** Runs a slow hash when its turn comes, so that a burst of logins slows only logins. */
export async function inTurn<T>(hash: () => Promise<T>): Promise<T> {
  if (waiting.length >= MAX_WAITING)
    throw new ResponseStatusException(503, 'Too many passwords are waiting to be checked.', {
      headers: { 'retry-after': '5' },
    })
  if (running < AT_ONCE) running++
  else await new Promise<void>((resolve) => waiting.push(resolve))
  try {
    return await hash()
  } finally {
    const next = waiting.shift()
    if (next) next()
    else running--
  }
}
