import { inspect } from 'node:util'

export function reasonOf(thrown: unknown): string {
  if (thrown instanceof Error) return thrown.message || thrown.name
  return typeof thrown === 'string' ? thrown : inspect(thrown)
}

export function typeOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.constructor.name : 'Unknown'
}
