import {
  areEqual,
  compare,
  decimal,
  entriesOf,
  isNil,
  isTrue,
  itemsOf,
  requireNumber,
  textOf,
} from '../values/values.js'
import { type Functions, withCollectionForms } from './variants.js'

const contains = (items: unknown, item: unknown): boolean => itemsOf(items).some((each) => areEqual(each, item))
const containsAll = (items: unknown, wanted: unknown): boolean => itemsOf(wanted).every((item) => contains(items, item))
const size = (items: unknown): number => itemsOf(items).length
const common: Functions = { size, isEmpty: (items) => size(items) === 0, contains, containsAll }
const converting =
  (convert: (item: unknown) => unknown): Functions[string] =>
  (items) =>
    itemsOf(items).map(convert)

export const lists: Functions = {
  ...common,
  toList: (items) => [...itemsOf(items)],
  sort: (items) => itemsOf(items).toSorted(compare),
}

export const sets: Functions = { ...common, toSet: (items) => new Set(itemsOf(items)) }

export const arrays: Functions = {
  ...common,
  length: size,
  toArray: (items) => [...itemsOf(items)],
  toStringArray: converting(textOf),
  toBooleanArray: converting(isTrue),
  ...Object.fromEntries(
    ['Integer', 'Long', 'Double', 'Float'].map((type) => [`to${type}Array`, converting(requireNumber)]),
  ),
}

const keysOf = (map: Map<unknown, unknown>): unknown[] => entriesOf(map).map(({ key }) => key)
const valuesOf = (map: Map<unknown, unknown>): unknown[] => entriesOf(map).map(({ value }) => value)

export const maps: Functions = {
  size,
  isEmpty: (map) => size(map) === 0,
  containsKey: (map, key) => contains(keysOf(map), key),
  containsAllKeys: (map, keys) => containsAll(keysOf(map), keys),
  containsValue: (map, value) => contains(valuesOf(map), value),
  containsAllValues: (map, values) => containsAll(valuesOf(map), values),
}

const total = (items: unknown): number =>
  decimal(itemsOf(items).reduce((sum: number, item) => sum + requireNumber(item), 0))

export const aggregates: Functions = {
  sum: (items) => (size(items) === 0 ? null : total(items)),
  avg: (items) => (size(items) === 0 ? null : Number((total(items) / size(items)).toFixed(10))),
}

export const objects: Functions = withCollectionForms({
  nullSafe: (value, fallback) => (isNil(value) ? fallback : value),
})

export const bools: Functions = {
  ...withCollectionForms({ isTrue, isFalse: (value) => !isTrue(value) }),
  ...Object.fromEntries(
    ['array', 'list', 'set'].flatMap((prefix) => [
      [`${prefix}And`, (items: unknown): boolean => itemsOf(items).every(isTrue)],
      [`${prefix}Or`, (items: unknown): boolean => itemsOf(items).some(isTrue)],
    ]),
  ),
}
