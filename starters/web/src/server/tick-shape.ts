import { executionAsyncResource } from 'node:async_hooks'

const kept = new Set<object>()

/**
 * Keeps one of `process.nextTick`'s queue entries alive. If a full garbage collection finds none, as it does during
 * start-up, V8 forgets their shape and from then on builds each in its slow way. A request needs about ten of them.
 */
export function keepTicksFast(): void {
  if (kept.size === 0) process.nextTick(() => kept.add(executionAsyncResource()))
}
