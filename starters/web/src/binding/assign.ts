import { readBoolean } from 'vernal'
import { MultipartFile } from '../http/multipart-file.js'
import { ResponseStatusException } from '../http/response-status-exception.js'
import { observed, type Validation } from '../validation/validator.js'
import type { BindTarget } from './bind-target.js'

/** One binding of a request's data. */
export interface Binding extends Validation {
  locale(): string
}

/** A few short names such as `a[255].b[255]` could otherwise fill the heap. */
export const MAX_GROWN_OBJECTS = 10_000

export type Holder = Record<string | number, unknown>

function expectedOf({ kind, conversion }: BindTarget): string {
  return (
    conversion?.expected ??
    { list: 'a list', file: 'a file', value: 'a value', any: 'a value', map: 'an object', object: 'an object' }[kind]
  )
}

export function rejectMismatch(target: BindTarget, value: unknown, field: string, { errors }: Binding): void {
  const message = `must be ${expectedOf(target)}`
  errors.add({
    field: field || undefined,
    code: 'typeMismatch',
    message,
    value,
    fieldType: target.type.name,
    bindingFailure: true,
  })
}

/** A converter that throws a status, such as a 404 for an unknown id, or a system error, is not saying "bad text". */
export function isRefusal(error: unknown): boolean {
  return !(error instanceof ResponseStatusException) && Object(error).syscall === undefined
}

/** Converts one text or file into `holder[key]`. Empty text is no value, except for a string. */
export function assignText(
  holder: Holder,
  key: string | number,
  target: BindTarget,
  given: unknown,
  field: string,
  binding: Binding,
): void {
  const { kind, conversion } = target
  const refuse = (error?: unknown): void => {
    if (!isRefusal(error)) throw error
    rejectMismatch(target, given, field, binding)
  }
  if (kind === 'any' || (kind === 'file' && given instanceof MultipartFile)) holder[key] = given
  else if (given === '' && conversion?.takesAsIs !== 'string') holder[key] = undefined
  else if (typeof given !== 'string' || !conversion) refuse()
  else {
    try {
      const value = conversion.convert(given, binding.locale)
      const store = (converted: unknown): void => {
        holder[key] = converted
      }
      if (value instanceof Promise) binding.pending.push(observed(value.then(store, refuse)))
      else store(value)
    } catch (error) {
      refuse(error)
    }
  }
}

/** The values of a repeated parameter. A single one is split at its commas, as Spring does. */
export function listValues(given: unknown): unknown[] {
  if (Array.isArray(given)) return given
  return typeof given !== 'string' ? [given] : given === '' ? [] : given.split(',').map((text) => text.trim())
}

/** A repeated parameter for one value: strings are joined, a ticked box beats a hidden field, or else the first counts. */
export function singleValue(given: unknown, { type }: Pick<BindTarget, 'type'>): unknown {
  if (!Array.isArray(given)) return given
  if (type === Boolean) return given.find((each) => readBoolean(String(each))) ?? given[0]
  return type === String && given.every((each) => typeof each === 'string') ? given.join(',') : given[0]
}

/**
 * One XML element where a list is expected: its only item, or a wrapper around its items, as Jackson writes it.
 * `names` are those that an item has, or nothing if it may have any.
 */
export function xmlItems(data: unknown, names: { has(name: string): boolean } | undefined): unknown[] {
  if (data === '') return []
  const [name, ...others] = typeof data === 'object' ? Object.keys(data as object) : []
  const isWrapper = name !== undefined && others.length === 0 && names?.has(name) === false
  return [isWrapper ? (data as Holder)[name] : data].flat()
}
