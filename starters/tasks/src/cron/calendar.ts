import { createRequire } from 'node:module'
import type * as Croner from 'croner'
import type { CronFields } from './cron-fields.js'

const DAY_MILLIS = 86_400_000
/** Every combination of date and weekday comes round within this time. */
const HORIZON_MILLIS = 50 * 366 * DAY_MILLIS

/** Gives the next reading of a wall clock that matches. Readings are written as if they were instants in UTC. */
export type Calendar = (after: number) => number | undefined

export function calendarOf(fields: CronFields): Calendar {
  const plain = fields.days.filter((day) => !day.startsWith('L-'))
  const backs = fields.days.filter((day) => day.startsWith('L-')).map((day) => Number(day.slice(2)))
  const parts = [...(plain.length > 0 ? [search(fields, plain)] : []), ...backs.map((back) => beforeLast(fields, back))]
  return (after) => {
    const found = parts.flatMap((part) => part(after) ?? [])
    return found.length > 0 ? Math.min(...found) : undefined
  }
}

function search({ seconds, minutes, hours, months, weekdays }: CronFields, days: readonly string[]): Calendar {
  // Required here, so that an application without a cron expression never loads it.
  const { Cron }: typeof Croner = createRequire(import.meta.url)('croner')
  const pattern = [seconds, minutes, hours, days, months, weekdays].map((values) => values.join(',')).join(' ')
  const cron = new Cron(pattern, { utcOffset: 0, domAndDow: true })
  return (after) => cron.nextRun(new Date(after))?.getTime()
}

/** croner has no `L-3`, so it looks for the four dates that this can be, and the month's length picks among them. */
function beforeLast(fields: CronFields, back: number): Calendar {
  const candidates = search(
    fields,
    [28, 29, 30, 31].map((length) => String(length - back)),
  )
  return (after) => {
    for (let found = candidates(after); found !== undefined && found < after + HORIZON_MILLIS; ) {
      if (new Date(found + (back + 1) * DAY_MILLIS).getUTCDate() === 1) return found
      found = candidates((Math.floor(found / DAY_MILLIS) + 1) * DAY_MILLIS - 1)
    }
    return undefined
  }
}
