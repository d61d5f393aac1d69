import type { Class } from 'vernal'
import type { Shape } from '../metadata/shapes.js'
import type { Binding, Holder } from './assign.js'
import { bindData } from './bind-data.js'
import { bindParameters } from './bind-parameters.js'
import type { BindTarget } from './bind-target.js'
import { inputShapeOf } from './input-shapes.js'
import { type Shortcut, shortcutFor } from './shortcut.js'
import { treeOf } from './typed/parameter-tree.js'
import { type FormOptions, INVALID, type Reader, Reading, type Syntax } from './typed/reading.js'

/** Makes a parameter's value of a request's data, and puts it into `holder['']`. Errors go to the binding. */
export interface Filler {
  /** Whether a form's fields can make it. */
  readonly takesParameters: boolean
  /** Whether a form's field of this name, such as `items[0].qty`, may be bound. */
  hasField(name: string): boolean
  fromData(holder: Holder, data: unknown, syntax: Syntax, binding: Binding): void
  /** Fills the object that is there, if there is one. */
  fromParameters(
    holder: Holder,
    parameters: Readonly<Record<string, unknown>>,
    binding: Binding,
    form: FormOptions,
  ): void
  shapeOf(isValidated: boolean): Shape
  shortcut?(isValidated: boolean): Shortcut | undefined
}

function isAmong(fields: { has(name: string): boolean } | undefined, name: string): boolean {
  return !fields || fields.has(name) || fields.has(/[^.[\]'"]+/.exec(name)?.[0] ?? '')
}

/** Goes by decorator metadata and hints, and takes whatever they leave open. */
export function lenientFiller(target: BindTarget): Filler {
  return {
    takesParameters: target.kind === 'object',
    hasField: (name) => isAmong(target.fields, name),
    fromData: (holder, data, syntax, binding) => bindData(holder, '', target, data, '', binding, syntax === 'xml'),
    fromParameters(holder, parameters, binding, form): void {
      holder[''] ??= Reflect.construct(target.type as Class, [])
      bindParameters(holder[''] as Holder, target, parameters, binding, form)
    },
    shapeOf: (isValidated) => inputShapeOf(target, isValidated),
    shortcut: (isValidated) => shortcutFor(target, isValidated),
  }
}

/** Holds the data to a type that the compiler has recorded. */
export function typedFiller(reader: Reader): Filler {
  function put(holder: Holder, value: unknown, binding: Binding): void {
    if (value instanceof Promise) binding.pending.push(value.then((late) => put(holder, late, binding)))
    else holder[''] = value === INVALID ? undefined : value
  }
  const { names, kinds, shape } = reader
  // The keys of a map may have dots and brackets.
  const isFlat = shape.kind === 'map' && !['object', 'map'].includes(shape.element.kind)
  const isWhole = (name: string): boolean => isFlat || names?.has(name) === true
  return {
    takesParameters: kinds.includes('object'),
    hasField: (name) => shape.kind !== 'object' || shape.rest !== undefined || isAmong(names, name),
    fromData: (holder, data, syntax, binding) => put(holder, reader.read(data, new Reading(binding, syntax)), binding),
    fromParameters(holder, parameters, binding, form): void {
      const reading = new Reading(binding, 'parameters', form)
      put(holder, reader.read(treeOf(parameters, isWhole), reading, holder['']), binding)
    },
    shapeOf: () => shape,
    shortcut: (isValidated) => (isValidated ? undefined : reader.shortcut),
  }
}
