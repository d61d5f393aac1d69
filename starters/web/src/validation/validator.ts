import { type Class, describeClass, ExtensionPoint } from 'vernal'
import { classOf } from '../metadata/described-types.js'
import type { BindingResult, Rejection } from './binding-result.js'
import { type Constraint, memberConstraints, validMembers } from './constraints.js'

/** Checks objects of the classes that it supports, wherever a parameter is `@Valid()`. It may be async. */
export abstract class Validator extends ExtensionPoint {
  /** Asked at start-up, with the parameter's class. */
  abstract supports(type: Class): boolean
  abstract validate(target: unknown, errors: BindingResult): void | Promise<void>
}

export interface Rules {
  readonly fields: readonly {
    name: string
    type: string | undefined
    constraints: readonly Constraint<unknown>[]
    cascades: boolean
  }[]
  readonly whole: readonly Constraint<unknown>[]
}

/** One pass over an object. */
export interface Validation {
  readonly errors: BindingResult
  /** Asynchronous constraints that are under way. */
  readonly pending: Promise<void>[]
}

/** Applies the constraint decorators. */
export class ConstraintValidator extends Validator {
  supports(_type: Class): boolean {
    return true
  }

  validate(target: unknown, errors: BindingResult): void | Promise<void> {
    const validation: Validation = { errors, pending: [] }
    this.#visit(target, '', validation, [])
    return validation.pending.length > 0 ? Promise.all(validation.pending).then(() => undefined) : undefined
  }

  #visit(value: unknown, path: string, validation: Validation, above: readonly unknown[]): void {
    if (typeof value !== 'object' || value === null || above.includes(value)) return
    const type: Class = Object.getPrototypeOf(value)?.constructor ?? Object
    const declared = type === Object ? declaredRules.get(value) : undefined
    if (!declared && [Array, Object, Map, Set].includes(type as never)) {
      for (const [key, item] of value instanceof Map
        ? value
        : Object.entries(value instanceof Set ? [...value] : value))
        this.#visit(item, `${path}[${key}]`, validation, [...above, value])
      return
    }
    const { errors } = validation
    const { fields, whole } = declared ?? rulesOf(type)
    for (const field of fields) {
      const name = path === '' ? field.name : `${path}.${field.name}`
      // A value that could not be converted has its error, and its default says nothing about the request.
      if (errors.hasErrors() && errors.getFieldError(name)?.bindingFailure) continue
      const item = (value as Record<string, unknown>)[field.name]
      applyConstraints(field.constraints, item, value, name, field.type, validation)
      if (field.cascades) this.#visit(item, name, validation, [...above, value])
    }
    applyConstraints(whole, value, value, path || undefined, undefined, validation)
  }
}

const declaredRules = new WeakMap<object, Rules>()

/** For a plain object that was bound to an interface or a mapped type. */
export function declareRules(bound: object, rules: Rules): void {
  declaredRules.set(bound, rules)
}

const gathered = new WeakMap<Class, Rules>()

function typeNameOf(type: Class, field: string): string | undefined {
  const member = describeClass(type)?.members.find(({ name }) => name === field)
  return ((member && classOf(member.type)) ?? Reflect.getMetadata('design:type', type.prototype as object, field))?.name
}

/** A class's constraints, gathered once. */
export function rulesOf(type: Class): Rules {
  const known = gathered.get(type)
  if (known) return known
  const names = new Set([...memberConstraints.members(type).keys(), ...validMembers.members(type).keys()])
  const fields = [...names].map((name) => ({
    name,
    type: typeNameOf(type, name),
    constraints: memberConstraints.findAll(type, name).flat(),
    cascades: validMembers.find(type, name) === true,
  }))
  const rules = { fields, whole: memberConstraints.findAll(type).flat() }
  gathered.set(type, rules)
  return rules
}

export function applyConstraints(
  constraints: readonly Constraint<unknown>[],
  value: unknown,
  holder: unknown,
  field: string | undefined,
  fieldType: string | undefined,
  validation: Validation,
): void {
  for (const rule of constraints) {
    if ((value === undefined || value === null) && !rule.checksAbsence) continue
    const passes = rule.test(value, holder)
    if (passes !== true)
      judge(
        passes,
        { field, fieldType, value, code: rule.code, message: rule.message, attributes: rule.attributes ?? {} },
        validation,
      )
  }
}

/** Apart from the loop, so that a value that passes costs no closure. */
function judge(passes: boolean | Promise<boolean>, rejection: Rejection, validation: Validation): void {
  if (passes instanceof Promise)
    validation.pending.push(observed(passes.then((passed) => judge(passed, rejection, validation))))
  else if (!passes) validation.errors.add(rejection)
}

/** A promise that is awaited later must not count as unhandled if something else throws first. */
export function observed<T>(promise: Promise<T>): Promise<T> {
  promise.catch(() => undefined)
  return promise
}
