import type { BoundField } from '../runtime/bound-field.js'
import { isNil } from '../values/values.js'

const MILLIS_PER_DAY = 86_400_000
/** All that a browser keeps in an input for numbers. */
const HTML_NUMBER = /^-?(\d+|\d*\.\d+)(e[+-]?\d+)?$/i

/** Seconds are left out only if they are zero, so that saving the form does not change the time. */
function localDateTime(date: Date): string {
  return date.toISOString().replace(/((:00)?\.000)?Z$/, '')
}

/** A week starts on Monday, and belongs to the year that its Thursday is in. */
function isoWeek(date: Date): string {
  const thursday = new Date(date.getTime() + (4 - (date.getUTCDay() || 7)) * MILLIS_PER_DAY)
  const newYear = new Date(thursday).setUTCMonth(0, 1)
  const week = Math.floor((thursday.getTime() - newYear) / MILLIS_PER_DAY / 7) + 1
  return `${String(thursday.getUTCFullYear()).padStart(4, '0')}-W${String(week).padStart(2, '0')}`
}

/** A browser's date pickers take only these forms, whatever the application's format is. */
const PICKERS = new Map<string, (date: Date) => string>([
  ['date', (date): string => localDateTime(date).slice(0, 10)],
  ['month', (date): string => localDateTime(date).slice(0, 7)],
  ['week', isoWeek],
  ['datetime-local', localDateTime],
  ['time', (date): string => localDateTime(date).slice(11)],
])

/** A day, a time and both, for each of which there may be a format. All parts have two digits, and no two are alike. */
const SAMPLES = ['2001-11-12T00:00Z', '1970-01-01T10:13:14Z', '2001-11-12T10:13:14Z'].map((text) => new Date(text))

/** Whether the field's format looks like a picker's text but means something else, as `yyyy-dd-MM` does. */
function misreads(field: BoundField, picker: (date: Date) => string): boolean {
  const shapeOf = (text: string): string => text.replace(/\d/g, '0')
  return SAMPLES.some((sample) => {
    const own = field.textFor(sample)
    const picked = [sample, new Date(new Date(sample).setUTCSeconds(0))].map(picker)
    return picked.some((text) => text !== own && shapeOf(text) === shapeOf(own))
  })
}

/** What is sent back goes through the application's format again, so only grouping and units can be left out. */
function numberText({ name, text }: BoundField, value: number | bigint, refuse: (problem: string) => never): string {
  if (text === '' || HTML_NUMBER.test(text)) return text
  const bare = text.replace(/[^\d.-]/g, '')
  if (HTML_NUMBER.test(bare) && Number(bare) === Number(value)) return bare
  return refuse(
    `The application's format for "${name}" gives text that a browser drops from an input for numbers. Use type="text" with inputmode="decimal"`,
  )
}

/** A field's text, in a form that an input of this type keeps. */
export function inputText(field: BoundField, type: string, refuse: (problem: string) => never): string {
  const { value } = field
  const picker = PICKERS.get(type)
  if (picker && (value instanceof Date || isNil(value)) && misreads(field, picker))
    refuse(
      `The format of "${field.name}" would read what an input of type ${type} sends as another date. Use type="text", or another format`,
    )
  if (picker && value instanceof Date && !field.isMismatched) return picker(value)
  const isNumeric = (type === 'number' || type === 'range') && (typeof value === 'bigint' || Number.isFinite(value))
  if (isNumeric && !field.isMismatched) return numberText(field, value as number | bigint, refuse)
  // Not every browser reads the short form, and one that does not would send black.
  return type === 'color' ? field.text.replace(/^#([\da-f])([\da-f])([\da-f])$/i, '#$1$1$2$2$3$3') : field.text
}
