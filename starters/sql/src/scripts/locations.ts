import { type Environment, StartupError } from 'vernal'

/** A location as the `ResourceLoader` takes it. */
export function plainLocation(written: string): string {
  return written.replace(/^optional:/, '').replace(/^filesystem:/, 'file:')
}

/** What `find` gives for each location of a key. Only one that starts with `optional:` may give nothing. */
export function findAt(
  locations: readonly string[],
  key: string,
  environment: Environment,
  find: (location: string) => string[],
): string[] {
  const paths = locations.flatMap((written) => {
    const found = find(plainLocation(written))
    if (found.length > 0 || written.startsWith('optional:')) return found
    throw new StartupError({
      code: 'INVALID_SQL_SCRIPT',
      problem: `${key} names ${written}, and there is nothing there.`,
      place: (environment.origins(key)[0] ?? environment.origins(`${key}[0]`)[0])?.origin,
      fix: 'Correct the location, or put optional: in front of it. classpath: means the resources folder.',
    })
  })
  return [...new Set(paths)]
}
