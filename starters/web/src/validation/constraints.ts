import { type Check, checksOf } from 'vernal'
import { Annotation, type Member, ParameterAnnotation } from '../metadata/annotations.js'
import { notePlace } from '../metadata/member-places.js'
import type { Limits } from '../metadata/shapes.js'

/** A rule for a field or parameter. */
export interface Constraint<T = never> {
  /** Its name in errors and message keys, such as `NotBlank`. */
  readonly code: string
  /** The default message. `{min}` stands for an attribute, and a message that is just `{some.key}` for a bundle's text. */
  readonly message: string
  readonly attributes?: Readonly<Record<string, unknown>>
  /** Whether `test` also sees `undefined` and `null`, which otherwise pass. */
  readonly checksAbsence?: boolean
  /** @internal What a built-in rule demands, for tools. Such a rule is synchronous and has no effects. */
  readonly limits?: Limits
  /** May be async. `holder` is the object that has the field. */
  test(value: T, holder: unknown): boolean | Promise<boolean>
}

/** Options that every constraint has. */
export interface ConstraintOptions {
  readonly message?: string
}

export type ConstraintDecorator = PropertyDecorator & ParameterDecorator & ClassDecorator

export const memberConstraints = new Annotation<readonly Constraint<unknown>[]>()
export const parameterConstraints = new ParameterAnnotation<readonly Constraint<unknown>[]>()
export const validMembers = new Annotation<true>()
export const validParameters = new ParameterAnnotation<true>()

/** Makes a decorator of a rule, for a field, a parameter, or a whole class. */
export function constraint<T>(rule: Constraint<T>): ConstraintDecorator {
  const added = rule as Constraint<unknown>
  return (target: object, member?: Member, index?: unknown) => {
    notePlace(target, member)
    // Decorators are applied from the bottom up, and errors read from the top down.
    if (typeof index === 'number')
      parameterConstraints.set(target, member, index, [
        added,
        ...(parameterConstraints.own(target, member, index) ?? []),
      ])
    else memberConstraints.set(target, member, [added, ...(memberConstraints.own(target, member) ?? [])])
  }
}

/** On a parameter, validates the bound object. On a field, validates the object, or the list's objects, in it as well. */
export function Valid(): PropertyDecorator & ParameterDecorator {
  return (target: object, member: Member, index?: unknown) => {
    notePlace(target, member)
    if (typeof index === 'number') validParameters.set(target, member, index, true)
    else validMembers.set(target, member, true)
  }
}

/** Ours, which answer at once and have no side effects. */
export const BUILT_IN_CONSTRAINTS = new WeakSet<object>()

function builtIn<T>(rule: Constraint<T>): ConstraintDecorator {
  BUILT_IN_CONSTRAINTS.add(rule)
  return constraint(rule)
}

function sizeOf(value: unknown): number {
  if (typeof value === 'string') return value.length
  const { length, size } = Object(value)
  return typeof length === 'number' ? length : typeof size === 'number' ? size : Object.keys(Object(value)).length
}

const isAbsent = (value: unknown): boolean => value === undefined || value === null

/** Must be present. */
export function NotNull({ message = 'must not be null' }: ConstraintOptions = {}): ConstraintDecorator {
  return builtIn({ code: 'NotNull', message, checksAbsence: true, limits: {}, test: (value) => !isAbsent(value) })
}

/** Must be a string, list or map with something in it. */
export function NotEmpty({ message = 'must not be empty' }: ConstraintOptions = {}): ConstraintDecorator {
  return builtIn({
    code: 'NotEmpty',
    message,
    limits: { minSize: 1 },
    checksAbsence: true,
    test: (value) => !isAbsent(value) && sizeOf(value) > 0,
  })
}

/** Must have a character other than white space. */
export function NotBlank({ message = 'must not be blank' }: ConstraintOptions = {}): ConstraintDecorator {
  return builtIn({
    code: 'NotBlank',
    message,
    limits: { minSize: 1, pattern: /\S/ },
    checksAbsence: true,
    test: (value) => typeof value === 'string' && /\S/.test(value),
  })
}

/** Limits the length of a string or list, the entries of a map, or the bytes of a file. */
export function Size({
  min = 0,
  max = Number.POSITIVE_INFINITY,
  message,
}: ConstraintOptions & { readonly min?: number; readonly max?: number }): ConstraintDecorator {
  const standard = Number.isFinite(max) ? 'size must be between {min} and {max}' : 'size must be at least {min}'
  return builtIn({
    code: 'Size',
    message: message ?? standard,
    attributes: { min, max },
    limits: { minSize: min, maxSize: max },
    test: (value) => sizeOf(value) >= min && sizeOf(value) <= max,
  })
}

/** Must be at least `value`. */
export function Min(
  value: number | bigint,
  { message = 'must be at least {value}' }: ConstraintOptions = {},
): ConstraintDecorator {
  return builtIn<number>({
    code: 'Min',
    message,
    attributes: { value },
    limits: { min: value },
    test: (given) => given >= value,
  })
}

/** Must be at most `value`. */
export function Max(
  value: number | bigint,
  { message = 'must be at most {value}' }: ConstraintOptions = {},
): ConstraintDecorator {
  return builtIn<number>({
    code: 'Max',
    message,
    attributes: { value },
    limits: { max: value },
    test: (given) => given <= value,
  })
}

/** Must be a whole number. With recorded types, `Integer` says the same. */
export function WholeNumber({ message = 'must be a whole number' }: ConstraintOptions = {}): ConstraintDecorator {
  return builtIn<number | bigint>({
    code: 'WholeNumber',
    message,
    limits: { isWhole: true },
    test: (value) => typeof value === 'bigint' || Number.isSafeInteger(value),
  })
}

const [EMAIL] = checksOf({ format: 'email' }) as [Check]

/** Must be an email address, or empty. */
export function Email({ message = 'must be an email address' }: ConstraintOptions = {}): ConstraintDecorator {
  return builtIn<string>({
    code: 'Email',
    message,
    limits: { isEmail: true },
    test: (value) => value === '' || EMAIL.test(value),
  })
}

/** The whole text must match. */
export function Pattern(
  regexp: RegExp | string,
  { message = 'must match {regexp}' }: ConstraintOptions = {},
): ConstraintDecorator {
  const { source, flags } = new RegExp(regexp)
  const whole = new RegExp(`^(?:${source})$`, flags.replace(/[gmy]/g, ''))
  return builtIn<string>({
    code: 'Pattern',
    message,
    attributes: { regexp: source },
    limits: { pattern: whole },
    test: (value) => whole.test(value),
  })
}

/** Must be a date before now. */
export function Past({ message = 'must be in the past' }: ConstraintOptions = {}): ConstraintDecorator {
  return builtIn<Date>({ code: 'Past', message, test: (value) => Number(value) < Date.now() })
}

/** Must be a date after now. */
export function Future({ message = 'must be in the future' }: ConstraintOptions = {}): ConstraintDecorator {
  return builtIn<Date>({ code: 'Future', message, test: (value) => Number(value) > Date.now() })
}
