import { el } from './dom.js'

const TONES: readonly (readonly [string, RegExp])[] = [
  ['good', /^(up|ok|success|applied|2\d\d)$/i],
  ['bad', /^(down|error|failed|out_of_service|5\d\d)$/i],
  ['wary', /^(pending|started|unknown|4\d\d)$/i],
]

export function textOf(value: unknown): string {
  if (value === undefined || value === null) return ''
  if (Array.isArray(value)) return value.map(textOf).join(', ')
  return typeof value === 'object' ? JSON.stringify(value) : String(value)
}

/** Whole from 100 on, and with three digits below. */
export function rounded(value: number): string {
  return value.toLocaleString(
    'en',
    Math.abs(value) < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 },
  )
}

/** In the units of `DataSize`, where a kB has 1,024 bytes. */
export function bytes(value: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, value)) / 10))
  return `${rounded(value / 1024 ** power)} ${['B', 'kB', 'MB', 'GB', 'TB'][power]}`
}

export function duration(millis: number): string {
  const units = [
    ['d', 86_400_000],
    ['h', 3_600_000],
    ['min', 60_000],
    ['s', 1000],
  ] as const
  const [unit, size] = units.find(([, each]) => millis >= each) ?? ['ms', 1]
  return `${rounded(millis / size)} ${unit}`
}

/** In the reader's zone, with the date unless it is today's. */
export function time(value: string | number): HTMLElement | string {
  const date = new Date(value)
  if (Number.isNaN(date.getTime())) return String(value)
  const isToday = date.toDateString() === new Date().toDateString()
  const text = date.toLocaleString(undefined, { dateStyle: isToday ? undefined : 'medium', timeStyle: 'medium' })
  return el('time', { datetime: date.toISOString(), title: date.toISOString() }, text)
}

export function badge(status: string): HTMLElement {
  return el('span', { class: `badge ${TONES.find(([, words]) => words.test(status))?.[0] ?? ''}` }, status)
}
