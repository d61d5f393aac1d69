import { methodDecorator } from 'vernal'
import { type DurationValue, requireKnown } from '../support/options.js'

/** When a method runs. Give one of `cron`, `fixedRate` and `fixedDelay`, or only `initialDelay` for a single run. */
export interface ScheduledOptions {
  /** Six fields, from the second to the day of the week, or a macro such as `@daily`. `-` switches it off. */
  readonly cron?: string
  /** The time zone of `cron`, such as `Europe/Paris`. By default that of the process. */
  readonly zone?: string
  /** The time from the start of one run to the start of the next. */
  readonly fixedRate?: DurationValue
  /** The time from the end of one run to the start of the next. */
  readonly fixedDelay?: DurationValue
  /** The time after start-up in which it does not run. */
  readonly initialDelay?: DurationValue
  /** Whether only one instance makes each run. Text names the lock, which otherwise goes by the bean and the method. */
  readonly lock?: boolean | string
}

/** What a `@Scheduled` method is given, if it has a parameter. */
export interface ScheduledRun {
  /** Aborted when shutdown begins, or when the task's lock is lost. */
  readonly signal: AbortSignal
  /** When the run was due. For a run that is late, that is in the past. */
  readonly scheduledAt: Date
}

const TRIGGERS = ['cron', 'fixedRate', 'fixedDelay'] as const

/** Runs a bean's method on a schedule, and never twice at once. A failure is logged, and the schedule goes on. */
export const Scheduled = methodDecorator('Scheduled', {
  methodsOnly: true,
  repeatable: true,
  options(options: ScheduledOptions): ScheduledOptions {
    requireKnown(options, [...TRIGGERS, 'zone', 'initialDelay', 'lock'])
    const problem = problemWith(options)
    if (problem) throw new TypeError(problem)
    return options
  },
})

function problemWith(options: ScheduledOptions): string | undefined {
  const { cron, zone, initialDelay, lock = false } = options
  const given = TRIGGERS.filter((name) => options[name] !== undefined)
  if (given.length > 1) return `it has ${given.join(' and ')}. For several schedules, repeat the decorator.`
  // A trigger that is written but undefined must not turn the task into one that runs once.
  if (given.length === 0 && (initialDelay === undefined || TRIGGERS.some((name) => name in options)))
    return 'it needs a value for cron, fixedRate or fixedDelay, or only initialDelay.'
  if (zone !== undefined && cron === undefined) return 'zone applies only to cron.'
  if (typeof lock !== 'boolean' && typeof lock !== 'string') return 'lock must be true, false or a name.'
  if (lock && given.length === 0)
    return 'lock needs cron, fixedRate or fixedDelay, since each instance has a start-up of its own.'
  return undefined
}
