import { CronExpression } from '../cron/cron-expression.js'
import type { OptionReader } from '../support/options.js'
import type { ScheduledOptions } from './scheduled.js'

/** One `@Scheduled` decorator, with its placeholders filled in. Durations are in milliseconds. */
export type Schedule = { readonly initialDelay: number } & (
  | { readonly kind: 'cron'; readonly cron: CronExpression; readonly zone: string | undefined }
  | { readonly kind: 'fixedRate' | 'fixedDelay'; readonly interval: number }
  | { readonly kind: 'once' | 'disabled' }
)

export function readSchedule(options: ScheduledOptions, reader: OptionReader): Schedule {
  const initialDelay = reader.millis('initialDelay', options.initialDelay ?? 0, 0)
  for (const kind of ['fixedRate', 'fixedDelay'] as const) {
    const interval = options[kind]
    if (interval !== undefined) return { kind, initialDelay, interval: reader.millis(kind, interval, 1) }
  }
  if (options.cron === undefined) return { kind: 'once', initialDelay }
  const expression = reader.text('cron', options.cron)
  if (expression === '-') return { kind: 'disabled', initialDelay }
  const zone = reader.text('zone', options.zone ?? '') || undefined
  return { kind: 'cron', initialDelay, zone, cron: CronExpression.parse(expression, zone) }
}
