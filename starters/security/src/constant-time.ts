import { createHash, timingSafeEqual } from 'node:crypto'

/** Compares digests, so that not even the length of a secret shows in the time taken. */
export function isSame(given: string | Buffer, secret: string | Buffer): boolean {
  const digest = (value: string | Buffer): Buffer => createHash('sha256').update(value).digest()
  return timingSafeEqual(digest(given), digest(secret))
}
