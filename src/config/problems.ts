import { StartupError } from '../diagnostics/startup-error.js'
import { bullets, printable } from '../diagnostics/wording.js'
import { MASK, maskCredentials } from './secrets.js'

const MAX_SHOWN_CHARACTERS = 200
const MAX_LISTED_PROBLEMS = 50

/** One setting that cannot be used as it is. */
export interface Problem {
  readonly key: string
  /** The value, already made fit for a report by `showValue`. */
  readonly value?: string | undefined
  readonly origin?: string | undefined
  readonly reason: string
}

/** Carries its problems, so that those of several classes can be reported together. */
export class ConfigurationError extends StartupError {
  readonly problems: readonly Problem[]

  constructor(problems: readonly Problem[]) {
    const lines = [...new Set(problems.map(describeProblem))]
    const listed = lines.slice(0, MAX_LISTED_PROBLEMS)
    if (lines.length > listed.length) listed.push(`and ${lines.length - listed.length} more`)
    super({
      code: 'INVALID_CONFIGURATION',
      problem: `${lines.length === 1 ? 'A setting' : `${lines.length} settings`} cannot be used:\n${bullets(listed)}`,
      fix: 'Correct each at the place shown. `npx vernal explain <key>` lists every source of a key.',
    })
    this.problems = problems
  }
}

export function describeProblem({ key, value, origin, reason }: Problem): string {
  const head = `${key}${value === undefined ? '' : ` = ${value}`}${origin ? ` (${origin})` : ''}`
  return `${printable(head)}\n${printable(reason)}`
}

export function showValue(text: string, secret: boolean): string {
  if (secret && text !== '') return MASK
  const masked = maskCredentials(text)
  return JSON.stringify(masked.length > MAX_SHOWN_CHARACTERS ? `${masked.slice(0, MAX_SHOWN_CHARACTERS)}…` : masked)
}

/** Runs `read`, and adds what was wrong with the configuration to `problems` in place of throwing it. */
export function collectProblems<T>(problems: Problem[], read: () => T): T | undefined {
  try {
    return read()
  } catch (error) {
    if (!(error instanceof ConfigurationError)) throw error
    for (const problem of error.problems) problems.push(problem)
    return undefined
  }
}
