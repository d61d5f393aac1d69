import type { Scope } from '../runtime/scope.js'
import type { Reader } from '../support/reader.js'
import { areEqual, compare, decimal, isNil, isTrue, requireNumber, textOf } from '../values/values.js'

/** A compiled expression. `self` is what bare names are read from inside `*{…}`, a selection or a projection. */
export type Evaluate = (scope: Scope, self?: unknown) => unknown

type Combine = (left: Evaluate, right: Evaluate) => Evaluate

/** What the standard expressions and the language inside `${…}` do in their own ways. */
export interface Dialect {
  operand(): Evaluate
  add: Combine
  /** Whether `?:` passes over this value. */
  isAbsent(value: unknown): boolean
}

function onValues(operate: (left: unknown, right: unknown) => unknown): Combine {
  return (left, right) => (scope, self) => operate(left(scope, self), right(scope, self))
}

function onNumbers(operate: (left: number, right: number) => number): Combine {
  return onValues((left, right) => decimal(operate(requireNumber(left), requireNumber(right))))
}

/** A quotient that does not end has ten decimals, as Thymeleaf gives it. */
function divide(left: number, right: number): number {
  if (right === 0) throw new RangeError('Division by zero')
  return Number((left / right).toFixed(10))
}

const LEVELS: readonly (readonly (readonly [RegExp, Combine | 'add'])[])[] = [
  [
    [
      /or\b|\|\|(?=\s|[$*!(\w])/iy,
      (left, right) => (scope, self) => isTrue(left(scope, self)) || isTrue(right(scope, self)),
    ],
  ],
  [[/and\b|&&/iy, (left, right) => (scope, self) => isTrue(left(scope, self)) && isTrue(right(scope, self))]],
  [
    [/==|eq\b/iy, onValues(areEqual)],
    [/!=|neq?\b/iy, onValues((left, right) => !areEqual(left, right))],
  ],
  [
    [/>=|gt?e\b/iy, onValues((left, right) => compare(left, right) >= 0)],
    [/<=|lt?e\b/iy, onValues((left, right) => compare(left, right) <= 0)],
    [/>|gt\b/iy, onValues((left, right) => compare(left, right) > 0)],
    [/<|lt\b/iy, onValues((left, right) => compare(left, right) < 0)],
    [/matches\b/y, onValues((left, right) => !isNil(left) && new RegExp(`^(?:${textOf(right)})$`).test(textOf(left)))],
  ],
  [
    [/\+/y, 'add'],
    [/-/y, onNumbers((left, right) => left - right)],
  ],
  [
    [/\*(?!\{)/y, onNumbers((left, right) => left * right)],
    [/\/|div\b/iy, onNumbers(divide)],
    [/%|mod\b/iy, onNumbers((left, right) => left % right)],
  ],
]

/** Parses conditionals and operators down to the dialect's operands. */
export function parseOperators(reader: Reader, dialect: Dialect): Evaluate {
  function conditional(): Evaluate {
    return reader.nested(() => {
      const first = binary(0)
      if (reader.take(/\?\s*:/y)) {
        const fallback = conditional()
        return (scope, self) => {
          const value = first(scope, self)
          return dialect.isAbsent(value) ? fallback(scope, self) : value
        }
      }
      if (!reader.take(/\?/y)) return first
      const whenTrue = conditional()
      const whenFalse = reader.take(/:/y) ? conditional() : (): null => null
      return (scope, self) => (isTrue(first(scope, self)) ? whenTrue : whenFalse)(scope, self)
    })
  }

  function binary(level: number): Evaluate {
    const operators = LEVELS[level]
    if (!operators) return unary()
    let left = binary(level + 1)
    for (;;) {
      const combine = operators.find(([pattern]) => reader.take(pattern))?.[1]
      if (!combine) return left
      left = (combine === 'add' ? dialect.add : combine)(left, binary(level + 1))
    }
  }

  function unary(): Evaluate {
    const operator = reader.take(/!|-|not(?![\w.-])/iy)
    if (!operator) return dialect.operand()
    const operand = reader.nested(unary)
    return operator === '-'
      ? (scope, self) => 0 - requireNumber(operand(scope, self))
      : (scope, self) => !isTrue(operand(scope, self))
  }

  return conditional()
}
