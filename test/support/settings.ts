import { boot } from './boot.js'

export const SEEDED = { seed: 20260101, numRuns: 60 }

export async function environmentOf(options) {
  return (await boot([], options)).environment
}

/** The bound instance of a properties class, as plain data. */
export async function bound(type, options) {
  return { ...(await boot([type], options)).get(type) }
}
