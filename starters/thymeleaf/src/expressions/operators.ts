import { Code, js, shallow } from '../code/code.js'
import type { Reader } from '../support/reader.js'
import { areEqual, compare, decimal, isNil, requireNumber, textOf } from '../values/values.js'
import { composed } from './embedding.js'
import { recurring } from './recurring.js'

type Combine = (left: Code, right: Code) => Code

/** What the standard expressions and the language inside `${…}` do in their own ways. */
export interface Dialect {
  operand(): Code
  add: Combine
  /** Whether `?:` passes over this value. */
  isAbsent(value: unknown): boolean
  /** How a value counts in a condition. */
  isTrue(value: unknown): boolean
}

export function onValues(operate: (left: unknown, right: unknown) => unknown): Combine {
  return (left, right) => js`${operate}(${shallow(left)}, ${right})`
}

function onNumbers(operate: (left: number, right: number) => number): Combine {
  return onValues((left, right) => decimal(operate(requireNumber(left), requireNumber(right))))
}

/** A quotient that does not end has ten decimals, as Thymeleaf gives it. */
function divide(left: number, right: number): number {
  if (right === 0) throw new RangeError('Division by zero')
  return Number((left / right).toFixed(10))
}

const LEVELS: readonly (readonly (readonly [RegExp, Combine | 'add' | 'and' | 'or'])[])[] = [
  [[/or\b|\|\|(?=\s|[$*!(\w])/iy, 'or']],
  [[/and\b|&&/iy, 'and']],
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
export function parseOperators(reader: Reader, dialect: Dialect): Code {
  const { isTrue, add } = dialect
  const own: Record<'add' | 'and' | 'or', Combine> = {
    add,
    and: (left, right) => js`(${isTrue}(${shallow(left)}) && ${isTrue}(${right}))`,
    or: (left, right) => js`(${isTrue}(${shallow(left)}) || ${isTrue}(${right}))`,
  }

  function conditional(): Code {
    return reader.nested(() => {
      const first = binary(0)
      if (reader.take(/\?\s*:/y)) {
        const fallback = conditional()
        return composed((embed) => js`(${dialect.isAbsent}(value = ${embed(first)}) ? ${embed(fallback)} : value)`)
      }
      if (!reader.take(/\?/y)) return first
      const whenTrue = conditional()
      const whenFalse = reader.take(/:/y) ? conditional() : recurring(js`null`)
      const choice = composed((embed) => js`(${isTrue}(${first}) ? ${embed(whenTrue)} : ${embed(whenFalse)})`)
      return recurring(choice, [whenTrue, whenFalse])
    })
  }

  function binary(level: number): Code {
    const operators = LEVELS[level]
    if (!operators) return unary()
    let left = binary(level + 1)
    for (;;) {
      const combine = operators.find(([pattern]) => reader.take(pattern))?.[1]
      if (!combine) return left
      left = (typeof combine === 'string' ? own[combine] : combine)(left, binary(level + 1))
    }
  }

  function unary(): Code {
    const operator = reader.take(/!|-|not(?![\w.-])/iy)
    if (!operator) return dialect.operand()
    const operand = reader.nested(unary)
    return operator === '-' ? js`(0 - ${requireNumber}(${operand}))` : js`(!${isTrue}(${operand}))`
  }

  return conditional()
}
