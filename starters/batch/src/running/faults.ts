import { setTimeout as sleep } from 'node:timers/promises'
import {
  DatabaseUnavailableError,
  DeadlockError,
  NotNullViolationError,
  QueryTimeoutError,
  UnexpectedRollbackError,
} from '@vernal/starter-sql'
import type { ErrorFilter, RetryOptions, SkipOptions } from '../definition/step.js'
import { FatalError, InvalidItemError, messageOf } from '../errors.js'

const LONGEST_PAUSE_MILLIS = 60_000
const NETWORK =
  /^(ECONN\w+|EPIPE|ETIMEDOUT|E(HOST|NET)(UNREACH|DOWN)|ENOTFOUND|EAI_AGAIN|UND_ERR_(SOCKET|\w+_TIMEOUT))$/
/** SQLSTATE's classes for data and constraints, and SQLite's and MySQL's own codes for the same. */
const REFUSED_VALUE =
  /^(2[23]\w{3}|SQLITE_(CONSTRAINT\w*|MISMATCH|TOOBIG)|WARN_DATA_TRUNCATED|ER_TRUNCATED_WRONG_VALUE\w*)$/
const READ_ONLY = /^(25006|SQLITE_READONLY)$/
/** No rights, no table, no room: every other item would fail too. */
const BROKEN_SETUP =
  /^((25|28|42|53|58)\w{3}|SQLITE_(ERROR|FULL|READONLY|IOERR|CORRUPT)\w*|ER_(RECORD_FILE_FULL|DISK_FULL|OPTION_PREVENTS_STATEMENT)|ENOSPC|EMFILE)$/

function hasCode(error: unknown, codes: RegExp): boolean {
  const { code, sqlState } = Object(error)
  return codes.test(String(code)) || codes.test(String(sqlState))
}

/** An error and its causes. */
function chainOf(error: unknown): unknown[] {
  const chain = new Set([error])
  for (const each of chain) if (each instanceof Error && each.cause !== undefined) chain.add(each.cause)
  return [...chain]
}

function isOutage(error: unknown): boolean {
  return chainOf(error).some((each) => {
    const { name, status, statusCode = status } = Object(each)
    return (
      [DatabaseUnavailableError, QueryTimeoutError, DeadlockError].some((type) => each instanceof type) ||
      hasCode(each, NETWORK) ||
      name === 'TimeoutError' ||
      [429, 502, 503, 504].includes(statusCode)
    )
  })
}

export function isBadItem(error: unknown): boolean {
  return error instanceof InvalidItemError || error instanceof NotNullViolationError || hasCode(error, REFUSED_VALUE)
}

export function isRefusedWrite(error: unknown): boolean {
  return chainOf(error).some((each) => hasCode(each, READ_ONLY))
}

export function isSkippable(skip: SkipOptions | undefined, error: unknown): boolean {
  if (!skip || error instanceof FatalError || error instanceof UnexpectedRollbackError || isOutage(error)) return false
  return !chainOf(error).some((each) => hasCode(each, BROKEN_SETUP)) && matches(skip.on ?? isBadItem, error)
}

/** Whether work has thrown because it was told to stop. */
export function isAbort(error: unknown, signal: AbortSignal): boolean {
  return signal.aborted && chainOf(error).some((each) => each === signal.reason || Object(each).name === 'AbortError')
}

function matches(filter: ErrorFilter, error: unknown): boolean {
  return typeof filter === 'function' ? filter(error) : filter.some((type) => error instanceof type)
}

/** Says where in a step its cause happened. */
export class StepFailure extends FatalError {
  constructor(where: string, cause: unknown, note?: string) {
    super(`${where}: ${note ? `${messageOf(cause).replace(/\.?$/, '.')} ${note}` : messageOf(cause)}`, { cause })
  }
}

/** Counts the failures in a row of one piece of work. */
export class Attempts {
  readonly #retry: RetryOptions | undefined
  readonly #signal: AbortSignal
  readonly #warn: (message: string) => void
  #retries = 0

  constructor(retry: RetryOptions | undefined, signal: AbortSignal, warn: (message: string) => void) {
    this.#retry = retry
    this.#signal = signal
    this.#warn = warn
  }

  /** For the message of a failure. */
  get note(): string | undefined {
    return this.#retries > 0 ? `It was tried ${this.#retries + 1} times.` : undefined
  }

  reset(): void {
    this.#retries = 0
  }

  /** Tells whether to try again, after the pause. It throws if the run is to stop. */
  async allowAnother(error: unknown, where: string): Promise<boolean> {
    if (isAbort(error, this.#signal)) throw error
    const { limit = 0, on = isOutage, delay = 1000 } = this.#retry ?? {}
    if (this.#retries >= limit || error instanceof FatalError || !matches(on, error)) return false
    const first = typeof delay === 'number' ? delay : delay.millis
    const pause = Math.max(first, Math.min(first * 2 ** Math.min(this.#retries++, 30), LONGEST_PAUSE_MILLIS))
    this.#warn(`Retry ${this.#retries} of ${limit} in ${pause} ms, ${where}: ${messageOf(error)}`)
    await sleep(pause, undefined, { signal: this.#signal })
    return true
  }
}
