import { readIsoDate } from 'vernal'

/** Reads a database's text as UTC unless it has an offset. What is no date, such as MySQL's 0000-00-00, stays text. */
export function parseUtc(text: string): Date | string {
  return readIsoDate(text) ?? text
}

/** Whether a text names an instant, with no more digits than a `Date` holds. */
export function isInstantText(text: string): boolean {
  return text.length <= 29 && /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d{1,3})?)?(Z|[+-]\d\d:\d\d)$/.test(text)
}

export function startOfUtcDay(date: Date): Date {
  return new Date(new Date(date).setUTCHours(0, 0, 0, 0))
}

/** London is at UTC in winter only. */
export function isProcessInUtc(): boolean {
  const year = new Date().getFullYear()
  return [0, 6].every((month) => new Date(year, month, 1).getTimezoneOffset() === 0)
}

export function processZone(): string {
  return Intl.DateTimeFormat().resolvedOptions().timeZone ?? process.env.TZ
}
