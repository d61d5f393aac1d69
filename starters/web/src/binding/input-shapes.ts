import type { Conversion } from '../conversion/built-in.js'
import type { ObjectShape, Shape, ValueDescription } from '../metadata/shapes.js'
import { type Constraint, memberConstraints, validMembers } from '../validation/constraints.js'
import type { BindTarget } from './bind-target.js'

type Constraints = readonly Constraint<unknown>[]
type Instance = Readonly<Record<string, unknown>>

/** Without `isValidated`, the constraints on fields have no effect. */
export function inputShapeOf(target: BindTarget, isValidated: boolean = false): Shape {
  return new InputShapes().of(target, isValidated)
}

/** Describes what a parameter binds. */
export function describeValue(
  shape: Shape,
  constraints: Constraints,
  isRequired: boolean,
  fallback: unknown,
): ValueDescription {
  return { shape, isRequired: isRequired || breaks(constraints, fallback), default: fallback, constraints }
}

/** For data that is passed on as it is. */
export function rawShapeOf(type: unknown): Shape {
  return { kind: type === String ? 'string' : type === Buffer || type === Uint8Array ? 'bytes' : 'any' }
}

export function shapeOfText({ shape, expected }: Conversion): Shape {
  return shape ?? { kind: 'text', expected }
}

class InputShapes {
  readonly #validated = new Map<BindTarget, ObjectShape>()
  readonly #unvalidated = new Map<BindTarget, ObjectShape>()

  of(target: BindTarget, isValidated: boolean): Shape {
    const { kind, element, conversion } = target
    if (kind === 'list' || kind === 'map') return { kind, element: this.of(element as BindTarget, isValidated) }
    if (kind === 'value') return shapeOfText(conversion as Conversion)
    return kind === 'object' ? this.#object(target, isValidated) : { kind }
  }

  #object(target: BindTarget, isValidated: boolean): ObjectShape {
    const { type, conversion } = target
    const seen = isValidated ? this.#validated : this.#unvalidated
    const known = seen.get(target)
    if (known) return known
    const fields = new Map<string, ValueDescription>()
    const shape: ObjectShape = {
      kind: 'object',
      name: type.name,
      fields,
      asText: conversion && shapeOfText(conversion),
    }
    seen.set(target, shape)
    // A default that differs between two instances, such as a generated id, is none that a client could count on.
    const [first, second]: [Instance, Instance] = [Reflect.construct(type, []), Reflect.construct(type, [])]
    for (const [name, field] of target.fields ?? []) {
      fields.set(name, {
        shape: this.of(field, isValidated && validMembers.find(type, name) === true),
        isRequired: isValidated && isInvalid(target, first, name, [first]),
        default: first[name] === second[name] ? first[name] : undefined,
        constraints: isValidated ? memberConstraints.findAll(type, name).flat() : [],
      })
    }
    return shape
  }
}

/** Whether a field that is left as it is breaks a constraint: its own, or one inside it. */
function isInvalid({ type, fields }: BindTarget, holder: Instance, name: string, above: readonly unknown[]): boolean {
  const [value, inner] = [holder[name], fields?.get(name)]
  if (breaks(memberConstraints.findAll(type, name).flat(), value)) return true
  if (!value || !inner?.fields || !validMembers.find(type, name) || above.includes(value)) return false
  return [...inner.fields.keys()].some((key) => isInvalid(inner, value as Instance, key, [...above, value]))
}

/** An application's own constraints are not run, since they may wait or have effects. */
export function breaks(constraints: Constraints, value: unknown): boolean {
  const isAbsent = value === undefined || value === null
  return constraints.some((rule) => rule.limits && (!isAbsent || rule.checksAbsence) && !rule.test(value, undefined))
}
