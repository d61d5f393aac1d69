// Settings, requests and databases all spell these alike.

export const TRUE_WORDS: readonly string[] = ['true', 'on', 'yes', '1']
export const FALSE_WORDS: readonly string[] = ['false', 'off', 'no', '0']

const ISO_DATE = /^(\d{4}-\d\d-\d\d)(?:[Tt ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(?:[Zz]|([+-]\d\d)(?::?(\d\d))?)?)?$/

/** Reads true or false, on or off, yes or no, and 1 or 0, in any letter case. Other text gives `undefined`. */
export function readBoolean(text: string): boolean | undefined {
  if (text === 'true' || text === 'false') return text === 'true'
  const word = text.trim().toLowerCase()
  return TRUE_WORDS.includes(word) ? true : FALSE_WORDS.includes(word) ? false : undefined
}

/**
 * Reads an ISO 8601 date, with or without a time. Without an offset it is UTC, so that it means the same on every
 * machine. Other text, and a day that does not exist, give `undefined`.
 */
export function readIsoDate(text: string): Date | undefined {
  const [, day, time = '00:00', hours = '+00', minutes = '00'] = ISO_DATE.exec(text) ?? []
  if (day === undefined) return undefined
  const date = new Date(`${day}T${time}${hours}:${minutes}`)
  // Date rolls 31 February over into March.
  return Number.isNaN(date.getTime()) || new Date(day).getUTCDate() !== Number(day.slice(8)) ? undefined : date
}

/** The names and values of a TypeScript enum, or of a list of allowed values, each of which is its own name. */
export function enumMembers(
  values: readonly (string | number)[] | Readonly<Record<string, string | number>>,
): [name: string, value: string | number][] {
  // A numeric TypeScript enum also maps its numbers back to its names.
  return Array.isArray(values)
    ? values.map((value) => [String(value), value])
    : Object.entries(values).filter(([name]) => Number.isNaN(Number(name)))
}
