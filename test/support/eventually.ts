import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'

const PATIENCE_MS = 60_000

/** Waits for what no event announces, such as a clean-up after a response or a reconnection. */
export async function eventually(isTrue) {
  const deadline = performance.now() + PATIENCE_MS
  for (let pause = 5; !(await isTrue()); pause = Math.min(pause + 1, 20)) {
    assert.ok(performance.now() < deadline, `never became true: ${isTrue}`)
    await sleep(pause)
  }
}
