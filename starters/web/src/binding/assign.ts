import { readBoolean } from 'vernal'
import type { TextOrigin } from '../conversion/built-in.js'
import { isLookupFault } from '../conversion/lookups.js'
import { MultipartFile } from '../http/multipart-file.js'
import { ResponseStatusException } from '../http/response-status-exception.js'
import { childNamesOf, textOfElement } from '../http/xml-elements.js'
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
  const { syscall, expose } = Object(error)
  // A database that is away marks its errors as not for the client.
  return (
    !(error instanceof ResponseStatusException) && syscall === undefined && expose !== false && !isLookupFault(error)
  )
}

export function isBlank(data: unknown): boolean {
  return typeof data === 'string' && data.trim() === ''
}

/** Blank text is no value, except for a string. */
export function isNoValue(data: unknown, { kind, conversion }: BindTarget): boolean {
  return kind !== 'any' && conversion?.takesAsIs !== 'string' && isBlank(data)
}

/** Fills a new list with each item that is a value. `fill` is also given the index that the client knows it by. */
export function listOfValues(
  items: readonly unknown[],
  isSkipped: (item: unknown) => boolean,
  fill: (list: Holder, at: number, item: unknown, index: number) => void,
): unknown[] {
  const list: unknown[] = []
  for (const [index, item] of items.entries())
    if (!isSkipped(item)) fill(list as unknown as Holder, list.push(undefined) - 1, item, index)
  return list
}

/** Converts a parameter's texts or files into a list. */
export function textList(
  given: unknown,
  element: BindTarget,
  field: string,
  binding: Binding,
  origin?: TextOrigin,
): unknown[] {
  return listOfValues(
    listValues(given),
    (item) => isNoValue(item, element),
    (list, at, item) => assignText(list, at, element, item, field, binding, origin),
  )
}

/** Converts one text or file into `holder[key]`. */
export function assignText(
  holder: Holder,
  key: string | number,
  target: BindTarget,
  given: unknown,
  field: string,
  binding: Binding,
  origin?: TextOrigin,
): void {
  const { kind, conversion } = target
  const refuse = (error?: unknown): void => {
    if (!isRefusal(error)) throw error
    rejectMismatch(target, given, field, binding)
  }
  if (kind === 'any' || (kind === 'file' && given instanceof MultipartFile)) holder[key] = given
  else if (isNoValue(given, target)) holder[key] = undefined
  else if (typeof given !== 'string' || !conversion) refuse()
  else {
    try {
      const value = conversion.convert(given, binding.locale, origin)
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
  return typeof given !== 'string' ? [given] : isBlank(given) ? [] : given.split(',').map((text) => text.trim())
}

/** A repeated parameter for one value: strings are joined, a ticked box beats a hidden field, or else the first filled one counts. */
export function singleValue(given: unknown, { type }: Pick<BindTarget, 'type'>): unknown {
  if (!Array.isArray(given)) return given
  const filled = given.find((each) => !isBlank(each))
  if (filled === undefined) return given[0]
  if (type === Boolean) return given.find((each) => readBoolean(String(each))) ?? filled
  return type === String && given.every((each) => typeof each === 'string') ? given.join(',') : filled
}

/**
 * One XML element where a list is expected: its only item, or a wrapper around its items, as Jackson writes it.
 * `names` are those that an item has, or nothing if it may have any.
 */
export function xmlItems(data: unknown, names: { has(name: string): boolean } | undefined): unknown[] {
  if (isBlank(data)) return []
  if (typeof data !== 'object' || data === null || !names) return [data]
  if (Object.keys(data).some((name) => names.has(name))) return [data]
  const [name, ...others] = childNamesOf(data)
  if (name === undefined) return isBlank(textOfElement(data)) ? [] : [data]
  return others.length === 0 ? [(data as Holder)[name]].flat() : [data]
}
