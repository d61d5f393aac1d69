import type { Environment } from 'vernal'

/** A copy of what other code has supplied, as plain JSON data with the application's secrets masked in each text. */
export function publishable(data: object, environment: Environment): Record<string, unknown> {
  const plain = (_key: string, value: unknown): unknown => {
    if (value instanceof Error) return environment.maskSecrets(`${value.name}: ${value.message}`)
    if (typeof value === 'string') return environment.maskSecrets(value)
    if (typeof value === 'bigint') return String(value)
    return value instanceof Map ? Object.fromEntries(value) : value instanceof Set ? [...value] : value
  }
  return JSON.parse(JSON.stringify(data, plain))
}
