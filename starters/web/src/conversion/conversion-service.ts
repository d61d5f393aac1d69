import type { Class } from 'vernal'
import { BUILT_IN, type Conversion, enumConversion, mismatch } from './built-in.js'
import {
  type Converter,
  type Formatter,
  type GenericConverter,
  LookupConverter,
  type TypeDescriptor,
} from './converters.js'
import {
  configuredFormat,
  type DateFormat,
  HTTP_FORMAT,
  ISO_FORMATS,
  MONTH_FORMAT,
  patternFormat,
  WEEK_FORMAT,
} from './dates.js'
import { lookupConversion } from './lookups.js'

const MILLIS_PER_DAY = 86_400_000

/** Java-style patterns for dates that have no `@DateTimeFormat`. ISO 8601 is accepted besides. */
export interface DatePatterns {
  readonly date?: string | undefined
  readonly time?: string | undefined
  readonly dateTime?: string | undefined
}

/** Converts between a request's text and typed values. What is added later wins over what was there. */
export class ConversionService {
  readonly #custom: (Converter | GenericConverter | Formatter)[] = []
  readonly #patterns = new Map<string, DateFormat>()
  #dates = { date: ISO_FORMATS.date, time: ISO_FORMATS.time, dateTime: ISO_FORMATS['date-time'] }

  addConverter(converter: Converter | GenericConverter): this {
    this.#custom.unshift(converter)
    return this
  }

  addFormatter(formatter: Formatter): this {
    this.#custom.unshift(formatter)
    return this
  }

  setDatePatterns({ date, time, dateTime }: DatePatterns): this {
    this.#dates = {
      date: configuredFormat('date', date),
      time: configuredFormat('time', time),
      dateTime: configuredFormat('date-time', dateTime),
    }
    return this
  }

  /** The text that a form field would show for a value. */
  print(value: unknown, locale: string, format: Omit<TypeDescriptor, 'type'> = {}): string {
    if (value === undefined || value === null) return ''
    const own = value instanceof Date ? this.#ownFormat(format) : undefined
    if (own) return own.print(value as Date, locale)
    const printer = this.#custom.find((each) =>
      each instanceof LookupConverter
        ? typeof value === 'object' && each.matches({ type: value.constructor })
        : 'print' in each && Object(value) instanceof (each as Formatter).targetType,
    )
    if (printer) return (printer as Formatter).print(value, locale)
    if (!(value instanceof Date)) return String(value)
    const millis = value.getTime()
    const { date, time, dateTime } = this.#dates
    return (millis % MILLIS_PER_DAY === 0 ? date : millis > 0 && millis < MILLIS_PER_DAY ? time : dateTime).print(
      value,
      locale,
    )
  }

  /** @internal */
  isGenerated(type: Class, field: string): boolean {
    return this.#custom.some((each) => each instanceof LookupConverter && each.isGenerated(type, field))
  }

  /** @internal */
  conversionFor(target: TypeDescriptor): Conversion | undefined {
    const own = target.type === Date ? this.#ownFormat(target) : undefined
    if (own) return dateConversion([own])
    if (target.enum) return enumConversion(target.enum)
    const custom = this.#custom.find((each) =>
      'matches' in each ? each.matches(target) : each.targetType === target.type,
    )
    if (custom) return customConversion(custom, target)
    if (target.type !== Date) return BUILT_IN.get(target.type)
    const { date, time, dateTime } = this.#dates
    // Outside a form, a time alone is no date, unless the application has a format for times.
    return dateConversion([date, dateTime, ...(time === ISO_FORMATS.time ? [] : [time]), ...WRITTEN, HTTP_FORMAT])
  }

  #ownFormat({ pattern, iso }: Omit<TypeDescriptor, 'type'>): DateFormat | undefined {
    if (pattern === undefined) return iso && ISO_FORMATS[iso]
    const format = this.#patterns.get(pattern) ?? patternFormat(pattern)
    this.#patterns.set(pattern, format)
    return format
  }
}

export function customConversion(custom: Converter | GenericConverter | Formatter, target: TypeDescriptor): Conversion {
  const expected = `a valid ${target.type.name}`
  if ('parse' in custom) return { expected, convert: (text, locale) => custom.parse(text, locale()) }
  if (custom instanceof LookupConverter) return lookupConversion(custom, target)
  return { expected, mayWait: true, convert: (text) => (custom as GenericConverter).convert(text, target) }
}

/** How JSON is written, whatever the field's format, and what a browser's pickers send. */
const WRITTEN = [ISO_FORMATS.date, ISO_FORMATS['date-time']]
const PICKED = [ISO_FORMATS.time, MONTH_FORMAT, WEEK_FORMAT]
const SAMPLE = new Date('2001-02-03T04:05:06Z')

/** `yyyy-dd-MM` leaves no room for ISO, which would take just those dates that the pattern refuses. */
function clashes(own: DateFormat, other: DateFormat): boolean {
  const text = other.print(SAMPLE, 'en')
  const [mine, theirs] = [own, other].map((format) => format.parse(text, () => 'en')?.getTime())
  return mine !== undefined && mine !== theirs
}

function dateConversion(own: readonly DateFormat[]): Conversion {
  const [first] = own as [DateFormat]
  const isIso = (format: DateFormat): boolean => Object.values(ISO_FORMATS).includes(format)
  const besides = (others: readonly DateFormat[]): DateFormat[] => [
    ...new Set([...own, ...others.filter((other) => isIso(first) || !clashes(first, other))]),
  ]
  const formats = { body: besides(WRITTEN), form: besides([...WRITTEN, ...PICKED]) }
  const iso =
    own.length > 1 ? 'date-time' : (['date-time', 'date', 'time'] as const).find((name) => first === ISO_FORMATS[name])
  return {
    shape: iso && { kind: iso },
    expected: `a real date or time in the form ${first.label}`,
    convert(text, locale, origin): Date {
      for (const format of origin ? formats[origin] : own) {
        const date = format.parse(text.trim(), locale)
        if (date) return date
      }
      return mismatch()
    },
  }
}
