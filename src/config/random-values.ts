import { randomBytes, randomUUID } from 'node:crypto'
import { PlaceholderError } from './placeholder-syntax.js'

const RANDOM_NUMBER = /^random\.(int|long)(?:[([](?:\s*(-?\d+)\s*,)?\s*(-?\d+)\s*[)\]])?$/

/** The value of `random.uuid`, `random.value`, `random.int`, `random.int(10)`, `random.long[5,10]`… */
export function randomValue(name: string): string | undefined {
  if (name === 'random.uuid') return randomUUID()
  if (name === 'random.value') return randomBytes(16).toString('hex')
  const [matched, size, from, below] = RANDOM_NUMBER.exec(name) ?? []
  if (!matched) return undefined
  const half = size === 'int' ? 2n ** 31n : 2n ** 63n
  const [low, high] = below === undefined ? [-half, half] : [BigInt(from ?? 0), BigInt(below)]
  if (high <= low) throw new PlaceholderError(`\${${name}} has an empty range; its upper bound is left out`)
  // 128 random bits leave no measurable bias in a range of 64.
  return String(low + (BigInt(`0x${randomBytes(16).toString('hex')}`) % (high - low)))
}
