/** Why an application could not start: what is wrong, where, and what to do. */
export interface Failure {
  /** A stable name for this kind of failure, such as `MISSING_BEAN`. */
  readonly code: string
  /** What is wrong. */
  readonly problem: string
  /** Where: a file and line, a variable or a flag. */
  readonly place?: string | undefined
  /** What to do about it. */
  readonly fix: string
}

/** Stops start-up with a report in place of a stack trace. Starters and applications may throw it too. */
export class StartupError extends Error implements Failure {
  override readonly name: string = 'StartupError'
  readonly code: string
  readonly problem: string
  readonly place: string | undefined
  readonly fix: string

  constructor(failure: Failure, options?: ErrorOptions) {
    const sections = [
      section('Problem', failure.problem),
      failure.place && section('Where', failure.place),
      section('Fix', failure.fix),
    ]
    super(sections.filter(Boolean).join('\n\n'), options)
    this.code = failure.code
    this.problem = failure.problem
    this.place = failure.place
    this.fix = failure.fix
  }
}

/** The kernel's failure codes; docs/reference/failures.md explains each. */
type FailureCode =
  | 'AMBIGUOUS_BEAN'
  | 'ASYNC_BEAN'
  | 'AUTO_CONFIGURATION_CYCLE'
  | 'BEAN_CREATION_FAILED'
  | 'BROKEN_MANIFEST'
  | 'CLOSED'
  | 'CONDITION_FAILED'
  | 'CONFIG_LOCATION'
  | 'CONFIG_SYNTAX'
  | 'DEPENDENCY_CYCLE'
  | 'DUPLICATE_BEAN_NAME'
  | 'DUPLICATE_PACKAGE'
  | 'INEFFECTIVE_DECORATOR'
  | 'INVALID_CONFIGURATION'
  | 'INVALID_DECLARATION'
  | 'INVALID_SSL'
  | 'MISSING_BEAN'
  | 'MISSING_METADATA'
  | 'MODULE_LOAD_FAILED'
  | 'START_FAILED'
  | 'START_STALLED'
  | 'TYPES_NOT_RECORDED'
  | 'UNKNOWN_EXCLUSION'
  | 'UNREADABLE_FILE'

export function failure(code: FailureCode, details: Omit<Failure, 'code'>, cause?: unknown): StartupError {
  return new StartupError({ code, ...details }, cause === undefined ? undefined : { cause })
}

function section(title: string, text: string): string {
  return `${title}:\n${text.replace(/^(?=.)/gm, '  ')}`
}
