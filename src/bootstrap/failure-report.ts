import { inspect } from 'node:util'
import type { Environment } from '../config/environment.js'
import { ExtensionPoint } from '../container/extension-point.js'
import { SourcePlace } from '../diagnostics/source-place.js'
import { type Failure, failure, StartupError } from '../diagnostics/startup-error.js'
import { messageOf } from '../diagnostics/wording.js'

/** Explains an error that stopped start-up. A starter lists the modules that export these in its manifest. */
export abstract class FailureAnalyzer extends ExtensionPoint {
  /** Gets the error and then each of its causes. Returns nothing for one that it does not know. */
  abstract analyze(error: unknown, environment: Environment): Failure | undefined
}

export interface Diagnosis {
  readonly analyzers: readonly FailureAnalyzer[]
  readonly environment: Environment | undefined
  scrub(text: string): string
}

export function explainFailure(error: unknown, { analyzers, environment, scrub }: Diagnosis): StartupError {
  const causes = new Set([error])
  for (const cause of causes) {
    if (cause instanceof Error && cause.cause !== undefined) causes.add(cause.cause)
    for (const analyzer of environment ? analyzers : []) {
      const found = attempt(() => analyzer.analyze(cause, environment as Environment))
      if (found) return new StartupError({ ...found, problem: scrub(found.problem), fix: scrub(found.fix) }, { cause })
    }
  }
  if (error instanceof StartupError) return error
  const problem = scrub(messageOf(error))
  return failure(
    'START_FAILED',
    { problem, place: SourcePlace.ofError(error), fix: 'Remove the cause of this error.' },
    error,
  )
}

/** A broken analyzer must not hide the error that it was asked about. */
function attempt(analyze: () => Failure | undefined): Failure | undefined {
  try {
    return analyze()
  } catch {
    return undefined
  }
}

export function formatFailure(error: StartupError, debug: boolean, scrub: (text: string) => string): string {
  const trace = debug
    ? scrub(stackOf(error.cause ?? error))
    : 'Run with --debug for the condition report and a stack trace.'
  return `\nAPPLICATION FAILED TO START (${error.code})\n\n${error.message}\n\n${trace}\n`
}

/** Only stacks: an error's other fields may hold a whole connection configuration. */
function stackOf(error: unknown, depth: number = 0): string {
  if (!(error instanceof Error)) return inspect(error)
  const stack = error instanceof StartupError ? (error.stack ?? '').replace(error.message, error.code) : error.stack
  return error.cause === undefined || depth > 8 ? `${stack}` : `${stack}\nCaused by: ${stackOf(error.cause, depth + 1)}`
}
