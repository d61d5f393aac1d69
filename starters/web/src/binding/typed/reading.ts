import type { Check } from 'vernal'
import type { TextOrigin } from '../../conversion/built-in.js'
import type { Shape } from '../../metadata/shapes.js'
import type { Rejection } from '../../validation/binding-result.js'
import { observed } from '../../validation/validator.js'
import type { Binding } from '../assign.js'
import type { Shortcut } from '../shortcut.js'

/** What a reader gives for data that it has refused. */
export const INVALID = Symbol('invalid')

/** `json` has types of its own. The others have text, and each has its own way to write a list. */
export type Syntax = 'json' | 'xml' | 'parameters' | 'other'

export type DataKind = 'string' | 'number' | 'boolean' | 'array' | 'object'

/** Reads a request's data as one type. It is put together at start-up. */
export interface Reader {
  /** What JSON it could take at all. */
  readonly kinds: readonly DataKind[]
  /** As in "must be a number". */
  readonly expected: string
  /** For the message keys of errors, such as `Number`. */
  readonly typeName: string
  readonly shape: Shape
  /** Whether one text or file is a whole value. */
  readonly isSingle?: boolean
  /** The members that it binds, if it is an object. */
  readonly names?: ReadonlyMap<string, Reader> | undefined
  /**
   * Gives the value or a promise of it, `undefined` for empty text, or `INVALID`. Text fills `current`, the value that
   * is there already, where JSON replaces it.
   */
  read(data: unknown, reading: Reading, current?: unknown): unknown
  /** For JSON that needs no bookkeeping. */
  readonly shortcut?: Shortcut | undefined
  /** For one text that needs no bookkeeping. It throws where `read` would refuse. */
  readonly direct?: ((text: string) => unknown) | undefined
}

export interface FormOptions {
  /** How long an index may make a list. */
  readonly listLimit: number
  /** Whether a form was sent, in which an empty field was left so on purpose. */
  readonly isSubmitted: boolean
  /** Whether a box or list that was not sent is unticked, as in a form that fills a new object. */
  readonly resetsBooleans: boolean
}

const NO_FORM: FormOptions = { listLimit: 0, isSubmitted: false, resetsBooleans: false }

/** One pass over a request's data. */
export class Reading {
  readonly binding: Binding
  readonly syntax: Syntax
  readonly isText: boolean
  readonly form: FormOptions
  /** Names, indexes, and a map's keys in arrays. They become a field's name only for an error. */
  path: (string | number | readonly [string])[] = []
  /** A trial only finds out whether data fits one option of a union. */
  isTrial = false
  failures = 0
  /** How many objects the gaps between a form's indexes have grown. */
  grown = 0
  #verdicts: Map<Reader, Map<unknown, boolean>> | undefined

  constructor(binding: Binding, syntax: Syntax, form: FormOptions = NO_FORM) {
    this.binding = binding
    this.syntax = syntax
    this.isText = syntax !== 'json'
    this.form = form
  }

  /** Nothing, for a handler's own parameter. */
  get origin(): TextOrigin | undefined {
    return this.syntax !== 'parameters' ? 'body' : this.form === NO_FORM ? undefined : 'form'
  }

  /** Remembered, since nested unions would otherwise take exponential time. */
  fits(reader: Reader, data: unknown): boolean {
    this.#verdicts ??= new Map()
    const verdicts = this.#verdicts.get(reader) ?? new Map<unknown, boolean>()
    let verdict = verdicts.get(data)
    if (verdict === undefined) {
      const { isTrial, failures } = this
      this.isTrial = true
      reader.read(data, this)
      verdict = this.failures === failures
      this.isTrial = isTrial
      this.failures = failures
      this.#verdicts.set(reader, verdicts.set(data, verdict))
    }
    return verdict
  }

  /** This place, for after a wait. */
  snapshot(): Reading {
    const copy = new Reading(this.binding, this.syntax, this.form)
    copy.path = [...this.path]
    return copy
  }

  reject(rejection: Omit<Rejection, 'field'>): typeof INVALID {
    this.failures++
    if (this.isTrial) return INVALID
    const steps = this.path.map((step, at) => (typeof step === 'string' ? `${at > 0 ? '.' : ''}${step}` : `[${step}]`))
    this.binding.errors.add({ ...rejection, field: steps.join('') || undefined })
    return INVALID
  }

  mismatch({ expected, typeName }: Pick<Reader, 'expected' | 'typeName'>, value: unknown): typeof INVALID {
    const [code, message] = value === null ? ['NotNull', 'must not be null'] : ['typeMismatch', `must be ${expected}`]
    return this.reject({ code, message, value, fieldType: typeName, bindingFailure: true })
  }

  missing({ typeName }: Pick<Reader, 'typeName'>): typeof INVALID {
    return this.reject({ code: 'required', message: 'is required', fieldType: typeName, bindingFailure: true })
  }

  /** A value that breaks a limit is still bound, so that a form can show it again. */
  checked<T>(value: T, checks: readonly Check[], fieldType: string): T {
    for (const { code, message, attributes, test } of checks)
      if (!test(value)) this.reject({ code, message, attributes, value, fieldType })
    return value
  }
}

export function kindOf(data: unknown): DataKind {
  return Array.isArray(data) ? 'array' : (typeof data as DataKind)
}

export function isRecord(data: unknown): data is Record<string | symbol, unknown> {
  return typeof data === 'object' && data !== null && !Array.isArray(data)
}

/** Apart from the loops that meet a promise, whose variables a closure would move to the heap for every request. */
export function later(
  waiting: Promise<unknown>,
  reading: Reading,
  next: (value: unknown, at: Reading) => unknown,
): Promise<unknown> {
  const at = reading.snapshot()
  return observed(waiting.then((value) => next(value, at)))
}
