import { listValues } from './assign.js'

/**
 * Gives `tags[]` its plain name, and puts into an array what must not be split at commas: that, and a box or option
 * beside its marker `_tags`. `isName` knows the names that merely look like these.
 */
export function withWholeItems(
  parameters: Readonly<Record<string, unknown>>,
  isName: (name: string) => boolean = () => false,
): Readonly<Record<string, unknown>> {
  const all: Record<string, unknown> = Object.create(null)
  for (const written in parameters) {
    const value = parameters[written]
    const name = written.endsWith('[]') && !isName(written) ? written.slice(0, -2) : written
    const isBox = `_${name}` in parameters && !isName(`_${name}`) && value !== '' && listValues(value)[0] !== value
    all[name] = name !== written || isBox || name in all ? [all[name] ?? [], value].flat() : value
  }
  return all
}
