import { checksOf, readBoolean, readIsoDate, type TypeDescription } from 'vernal'
import { InvalidItemError } from '../errors.js'

/** How a file spells what could be read in two ways. */
export interface Spelling {
  readonly decimal: '.' | ',' | undefined
  readonly dateOrder: 'dmy' | 'mdy' | undefined
  readonly delimiter: string
}

/** Reads a cell that is not empty. It throws an `InvalidItemError` whose message goes on from the value. */
export type CellReader = (text: string, spelling: Spelling) => unknown

const PLAIN = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i
const GROUPED = { '.': /^[+-]?[1-9]\d{0,2}([,'’\s]\d{3})+(\.|$)/, ',': /^[+-]?[1-9]\d{0,2}([.'’\s]\d{3})+(,|$)/ }
const LOCAL_DATE = /^(\d{1,4})[-./] ?(\d\d?)[-./] ?(\d{1,4})(?:,? +(\d\d?)(:\d\d(?::\d\d(?:\.\d+)?)?)\s?([ap]m)?)?$/i
const SAY_DECIMAL = `Say how numbers are written with the option decimal: '.' or decimal: ','`
/** More than this cannot be the text of a double. */
const MOST_DIGITS = 17

function refuse(problem: string): never {
  throw new InvalidItemError(problem)
}

/** Gives nothing for a type that no cell can hold. */
export function cellReader(type: TypeDescription): CellReader | undefined {
  const read = type.kind === 'nullable' ? cellReader(type.type) : plainReader(type)
  const checks = checksOf(type.limits)
  if (!read || checks.length === 0) return read
  return (text, spelling) => {
    const value = read(text, spelling)
    const failed = checks.find((check) => !check.test(value))
    if (!failed) return value
    return refuse(`but ${failed.message.replace(/\{(\w+)\}/g, (_all, name) => String(failed.attributes[name]))}`)
  }
}

function plainReader(type: TypeDescription): CellReader | undefined {
  switch (type.kind) {
    case 'string':
    case 'any':
      return (text) => text
    case 'number':
      return readNumber
    case 'integer':
      return (text, spelling) => exactly(readWhole(text, spelling))
    case 'bigint':
      return (text, spelling) => BigInt(readWhole(text, spelling))
    case 'boolean':
      return (text) => readBoolean(text) ?? refuse('which is not true or false, yes or no, on or off, or 1 or 0')
    case 'enum':
      return (text) => readChoice(type.values, text.trim())
    case 'object':
      return type.class === Date ? readDate : undefined
    default:
      return undefined
  }
}

/** The number as JavaScript spells it. */
function plainNumber(cell: string, { decimal, delimiter }: Spelling): string {
  let text = cell.trim().replace('−', '-')
  if (decimal) {
    text = text.replace(GROUPED[decimal], (start) => start.replace(decimal === '.' ? /[^-+\d.]/g : /[^-+\d,]/g, ''))
    if (decimal === ',') text = text.includes('.') ? '' : text.replace(',', '.')
  } else if (delimiter !== ',' && /^[+-]?[1-9]\d{0,2}\.\d{3}$/.test(text)) {
    // Spreadsheets turn to another delimiter where the comma is the decimal mark, and the point groups thousands.
    refuse(`which could be a fraction or thousands. ${SAY_DECIMAL}`)
  }
  if (PLAIN.test(text)) return text
  if (decimal) refuse(`which is not a number with "${decimal}" as its decimal mark`)
  return refuse(
    /^[+-]?\d[\d.,'’\s]*$/.test(text) ? `which is not a plain number. ${SAY_DECIMAL}` : 'which is not a number',
  )
}

function readNumber(cell: string, spelling: Spelling): number {
  const text = plainNumber(cell, spelling)
  const [, fraction = '', exponent = 0] = /(?:\.(\d*))?E\+(\d+)$/.exec(text) ?? []
  // From twelve digits on, a spreadsheet saves only the first few.
  if (Number(exponent) > Math.max(10, fraction.length))
    refuse('which is how a spreadsheet cuts a long number short. Format the column as a number')
  if (/^[+-]?\d+$/.test(text)) return exactly(text)
  const digits =
    text.length > MOST_DIGITS ? (/[1-9](\d*[1-9])?/.exec(text.replace(/e.*|\./gi, ''))?.[0].length ?? 0) : 0
  const number = Number(text)
  return digits <= MOST_DIGITS && Number.isFinite(number) ? number : tooLong()
}

function readWhole(cell: string, spelling: Spelling): string {
  return /^([+-]?\d+)(\.0*)?$/.exec(plainNumber(cell, spelling))?.[1] ?? refuse('which is not a whole number')
}

function exactly(whole: string): number {
  return Number.isSafeInteger(Number(whole)) ? Number(whole) : tooLong()
}

function tooLong(): never {
  return refuse('which has more digits than a number keeps. Declare it as a bigint or a string')
}

function readDate(cell: string, { dateOrder }: Spelling): Date {
  const text = cell.trim()
  const iso = readIsoDate(text)
  if (iso) return iso
  const [, first = '', second = '', third = '', hour = '0', rest = ':00', half] = LOCAL_DATE.exec(text) ?? []
  let [year, month, day] = [first, second, third]
  if (first.length !== 4) {
    if (third.length !== 4) refuse('which is not a date in numbers, with four digits for its year, such as 2026-04-03')
    if (!dateOrder) refuse(`which needs the option dateOrder: 'dmy' or dateOrder: 'mdy' to say where the day is`)
    ;[year, month, day] = dateOrder === 'dmy' ? [third, second, first] : [third, first, second]
  }
  const hours = half && Number(hour) <= 12 ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : hour
  const two = (part: string | number): string => String(part).padStart(2, '0')
  return (
    readIsoDate(`${year}-${two(month)}-${two(day)}T${two(hours)}${rest}`) ??
    refuse('which is no day or time that exists')
  )
}

function readChoice(choices: readonly { value: unknown; name?: string | undefined }[], text: string): unknown {
  const exact = choices.find(({ value }) => String(value) === text) ?? choices.find(({ name }) => name === text)
  if (exact) return exact.value
  const lower = text.toLowerCase()
  const [only, other] = choices.filter(({ value, name }) =>
    [String(value).toLowerCase(), name?.toLowerCase()].includes(lower),
  )
  return only && !other ? only.value : refuse(`which is not one of ${choices.map(({ value }) => value).join(', ')}`)
}
