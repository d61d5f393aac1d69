import { type Check, type Class, checksOf, type MemberDescription } from 'vernal'
import { present, takesNull, takesUndefined } from '../../metadata/described-types.js'
import type { ObjectShape, ValueDescription } from '../../metadata/shapes.js'
import type { Constraint } from '../../validation/constraints.js'
import { declareRules, type Rules } from '../../validation/validator.js'
import { type Holder, isBlank } from '../assign.js'
import { breaks } from '../input-shapes.js'
import type { Shortcut } from '../shortcut.js'
import { readEntries } from './collection-readers.js'
import { isBranch, newBranch, UNTICKED } from './parameter-tree.js'
import { INVALID, isRecord, later, type Reader, type Reading } from './reading.js'
import { objectShortcut } from './shortcuts.js'

/** A member that requests may set. */
export interface BoundMember {
  readonly member: MemberDescription
  readonly reader: Reader
  /** The decorators that `@Valid()` applies to it here. */
  readonly constraints: readonly Constraint<unknown>[]
}

export interface ObjectParts {
  readonly name: string
  /** Nothing for a plain object. */
  readonly type: Class | undefined
  readonly members: readonly BoundMember[]
  /** For the keys of an index signature. */
  readonly rest: Reader | undefined
  /** For a text in place of the members, which a converter takes. */
  readonly asText: Reader | undefined
  /** For the validator, which cannot tell a plain object's constraints by its class. */
  readonly rules: Rules | undefined
}

/** What each member needs for a request, worked out once. */
interface Slot {
  readonly name: string
  readonly reader: Reader
  /** Every object seems to have a `constructor` and a `toString`. */
  readonly isInherited: boolean
  readonly isOptional: boolean
  readonly takesNull: boolean
  /** A decorator such as `@NotBlank()` will say that it is missing, in its own words. */
  readonly isLeftToValidator: boolean
  /** Those that a default must pass. */
  readonly checks: readonly Check[]
  readonly kind: string
}

function slotOf({ member: { name, type }, reader, constraints }: BoundMember): Slot {
  return {
    name,
    reader,
    isInherited: name in Object.prototype,
    isOptional: takesUndefined(type),
    takesNull: type.kind !== 'any' && takesNull(type),
    isLeftToValidator: breaks(constraints, undefined),
    checks: checksOf(present(type).limits),
    kind: present(type).kind,
  }
}

const OBJECT = { expected: 'an object' }

export function objectReader({ name, type, members, rest, asText, rules }: ObjectParts): Reader {
  const slots = members.map(slotOf)
  const names = new Map(slots.map((slot) => [slot.name, slot.reader]))
  const about = { ...OBJECT, typeName: type?.name ?? 'Object' }
  const create = type ? (): Holder => new (type as new () => Holder)() : (): Holder => ({})

  function fill(instance: Holder, data: Readonly<Record<string, unknown>>, reading: Reading, isNew: boolean): void {
    const { path, isText } = reading
    for (const slot of slots) {
      const { name: key } = slot
      const given = slot.isInherited && !Object.hasOwn(data, key) ? undefined : data[key]
      path.push(key)
      // XML's nil is how serializers write what is not there.
      if (given === undefined || (given === null && !slot.takesNull && reading.syntax === 'xml'))
        leaveOut(instance, slot, reading, isNew)
      else {
        const value = slot.reader.read(given, reading, isText && !reading.isTrial ? valueIn(instance, slot) : undefined)
        if (value instanceof Promise) reading.binding.pending.push(storeLater(instance, slot, value, reading))
        else store(instance, slot, value, reading)
      }
      path.pop()
    }
  }

  function fillRest(instance: Holder, data: Readonly<Record<string, unknown>>, reading: Reading): void {
    const keys = Object.keys(data).filter((key) => !names.has(key))
    const pairs = readEntries(data, keys, String, rest as Reader, reading)
    const assign = (read: [unknown, unknown][]): void => void Object.assign(instance, Object.fromEntries(read))
    if (pairs instanceof Promise) reading.binding.pending.push(pairs.then(assign))
    else assign(pairs)
  }

  return {
    ...about,
    kinds: ['object', ...(asText?.kinds ?? [])],
    isSingle: asText && true,
    names,
    shortcut: rest || asText || rules ? undefined : shortcutOf(type, slots),
    shape: shapeOf(name, members, slots, create, rest, asText),
    read(given, reading, current): unknown {
      let data = given
      if (!isRecord(data) || reading.syntax === 'parameters') {
        if (reading.syntax === 'xml' && isBlank(data) && !asText) data = {}
        else if (!isBranch(data)) {
          if (asText) return asText.read(data, reading)
          return reading.isText && (isBlank(data) || data === UNTICKED) ? undefined : reading.mismatch(about, data)
        }
      } else if (type && reading.syntax !== 'xml' && data instanceof type) return data
      const existing = reading.syntax === 'parameters' && isRecord(current) ? (current as Holder) : undefined
      const instance = existing ?? create()
      fill(instance, data as Holder, reading, !existing)
      if (rest) fillRest(instance, data as Holder, reading)
      if (rules) declareRules(instance, rules)
      return instance
    },
  }
}

function shortcutOf(type: Class | undefined, slots: readonly Slot[]): Shortcut | undefined {
  const members = slots.flatMap(({ name, reader: { shortcut }, isInherited, isOptional, checks }) =>
    shortcut && !isInherited ? { name, shortcut, mayBeAbsent: isOptional && (!type || checks.length === 0) } : [],
  )
  return members.length === slots.length ? objectShortcut(type, members) : undefined
}

function valueIn(instance: Holder, { name, isInherited }: Slot): unknown {
  return isInherited && !Object.hasOwn(instance, name) ? undefined : instance[name]
}

function storeLater(instance: Holder, slot: Slot, value: Promise<unknown>, reading: Reading): Promise<void> {
  return later(value, reading, (late, at) => store(instance, slot, late, at)) as Promise<void>
}

/** `undefined` is a field that was sent empty, or that a converter has found nothing for. */
function store(instance: Holder, slot: Slot, value: unknown, reading: Reading): void {
  if (value === INVALID) return
  if (value !== undefined) instance[slot.name] = value
  else if (slot.takesNull) instance[slot.name] = null
  else if (reading.isText && !reading.form.isSubmitted) leaveOut(instance, slot, reading, false)
  else {
    if (valueIn(instance, slot) !== undefined) instance[slot.name] = undefined
    if (!slot.isOptional && !slot.isLeftToValidator) reading.missing(slot.reader)
  }
}

function leaveOut(instance: Holder, slot: Slot, reading: Reading, isNew: boolean): void {
  const { name, reader, kind, checks } = slot
  const isUnticked = isNew && reading.form.resetsBooleans
  if (isUnticked && kind === 'boolean') instance[name] = false
  const fallback = valueIn(instance, slot)
  if (fallback !== undefined) {
    if (fallback !== null && checks.length > 0) reading.checked(fallback, checks, reader.typeName)
  } else if (slot.isOptional) return
  else if (!reading.isText) missing(slot, reading)
  // Text has no way to write null, an empty list, or an object with nothing in it.
  else if (slot.takesNull) instance[name] = null
  else if (kind === 'list' || kind === 'map') store(instance, slot, reader.read('', reading), reading)
  else if (
    kind === 'object' &&
    !reader.isSingle &&
    reading.syntax === 'parameters' &&
    reading.path.length < MAX_IMPLIED_DEPTH
  )
    store(instance, slot, reader.read(newBranch(), reading), reading)
  else missing(slot, reading)
}

/** Types that require each other have no end. */
const MAX_IMPLIED_DEPTH = 4

function missing({ isLeftToValidator, reader }: Slot, reading: Reading): void {
  if (!isLeftToValidator || reading.isTrial) reading.missing(reader)
}

function shapeOf(
  name: string,
  members: readonly BoundMember[],
  slots: readonly Slot[],
  create: () => Holder,
  rest: Reader | undefined,
  asText: Reader | undefined,
): ObjectShape {
  // A default that differs between two instances, such as a generated id, is none that a client could count on.
  const [first, second] = [create(), create()]
  const fields = members.map(
    ({ member: { doc, isDeprecated }, reader, constraints }, at): [string, ValueDescription] => {
      const slot = slots[at] as Slot
      const fallback = valueIn(first, slot)
      const isRefused =
        fallback === undefined ? !slot.isOptional : fallback !== null && slot.checks.some(({ test }) => !test(fallback))
      const isRequired = isRefused || breaks(constraints, fallback)
      return [
        slot.name,
        {
          shape: reader.shape,
          isRequired,
          default: fallback === second[slot.name] ? fallback : undefined,
          constraints,
          doc,
          isDeprecated,
        },
      ]
    },
  )
  return { kind: 'object', name, fields: new Map(fields), rest: rest?.shape, asText: asText?.shape }
}
