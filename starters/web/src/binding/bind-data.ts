import { textOfElement } from '../http/xml-elements.js'
import {
  assignText,
  type Binding,
  type Holder,
  isBlank,
  isNoValue,
  listOfValues,
  rejectMismatch,
  xmlItems,
} from './assign.js'
import type { BindTarget } from './bind-target.js'

/**
 * Binds parsed data, such as JSON, into `holder[key]`. Only declared fields are taken.
 * `parent` and `index` make up the field's name, which is only built for an error. In XML, one element may be a list.
 */
export function bindData(
  holder: Holder,
  key: string | number,
  target: BindTarget,
  given: unknown,
  parent: string,
  binding: Binding,
  isXml: boolean,
  index: string | number = key,
): void {
  const { kind, type, conversion } = target
  const data = isXml && kind === 'value' ? textOfElement(given) : given
  // JSON's 1e999 parses as Infinity, and a long id as its neighbour.
  const isPlain =
    typeof data === conversion?.takesAsIs && (typeof data !== 'number' || Math.abs(data) <= Number.MAX_SAFE_INTEGER)
  if (isPlain || kind === 'any') {
    holder[key] = data
    return
  }

  const field = fieldName(parent, index)
  if (data === null) {
    // The declared types have no room for null in a list or map, or in place of a default.
    if (typeof key === 'number' || parent.endsWith('[')) rejectMismatch(target, data, field, binding)
    else holder[key] ??= null
  } else if (kind === 'list' && (Array.isArray(data) || isXml)) {
    const element = target.element as BindTarget
    const isSkipped = (item: unknown): boolean =>
      element.kind === 'value'
        ? isNoValue(isXml ? textOfElement(item) : item, element)
        : isXml && isNoValue(item, element)
    holder[key] = listOfValues(
      Array.isArray(data) ? data : xmlItems(data, namesOf(element)),
      isSkipped,
      (list, at, item, sent) => bindData(list, at, element, item, field, binding, isXml, sent),
    )
  } else if (typeof data !== 'object') {
    const isRounded = typeof data === 'number' && type !== Number && Math.abs(data) > Number.MAX_SAFE_INTEGER
    if (conversion && !isRounded) assignText(holder, key, target, String(data), field, binding, 'body')
    else if (!isXml || !isBlank(data)) rejectMismatch(target, data, field, binding)
  } else if (data instanceof type && type !== Object) holder[key] = data
  else if (Array.isArray(data) || (kind !== 'object' && kind !== 'map')) rejectMismatch(target, data, field, binding)
  else if (kind === 'map') {
    const map: Holder = {}
    holder[key] = map
    for (const [name, item] of Object.entries(data as object)) {
      if (name !== '__proto__' && !(target.element?.kind === 'value' && isNoValue(item, target.element)))
        bindData(map, name, target.element as BindTarget, item, `${field}[`, binding, isXml)
    }
  } else {
    const instance = new (type as new () => Holder)()
    holder[key] = instance
    for (const name in data as object) {
      const inner = target.fields?.get(name)
      if (inner) bindData(instance, name, inner, (data as Holder)[name], field, binding, isXml)
    }
  }
}

function namesOf({ kind, fields }: BindTarget): { has(name: string): boolean } | undefined {
  return kind === 'map' || kind === 'any' ? undefined : (fields ?? new Set())
}

/** A parent that ends in `[` is a map. The key of the outermost value is empty. */
function fieldName(parent: string, key: string | number): string {
  if (typeof key === 'number') return `${parent}[${key}]`
  return parent.endsWith('[') ? `${parent}${key}]` : parent === '' ? key : `${parent}.${key}`
}
