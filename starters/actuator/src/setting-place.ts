import type { Environment } from 'vernal'

export function placeOf(environment: Environment, key: string): string {
  const origin = (environment.origins(key)[0] ?? environment.origins(`${key}[0]`)[0])?.origin
  return origin ? `${key}, set by ${origin}` : key
}
