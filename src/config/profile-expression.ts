import { MAX_NESTING } from './key.js'

const PROFILE_NAME = /^[\p{L}\p{N}]([\p{L}\p{N}_.+@-]*[\p{L}\p{N}])?$/u

export class ProfileExpressionError extends Error {
  constructor(expression: string, reason: string) {
    super(`${JSON.stringify(expression.slice(0, 200))} is not a profile expression: ${reason}`)
  }
}

export function isProfileName(name: string): boolean {
  return PROFILE_NAME.test(name)
}

/** Evaluates `prod & (eu | !us)`. Mixing `&` and `|` needs parentheses, as in Spring; a comma means "or". */
export function matchesProfiles(expression: string, active: readonly string[]): boolean {
  const tokens = expression.match(/[()!&|,]|[^\s()!&|,]+/g) ?? []
  let at = 0
  const refuse = (reason: string): never => {
    throw new ProfileExpressionError(expression, reason)
  }

  function operand(depth: number): boolean {
    if (depth > MAX_NESTING) refuse(`it is nested more than ${MAX_NESTING} deep`)
    const token = tokens[at++] ?? refuse('a profile name is missing at the end')
    if (token === '!') return !operand(depth + 1)
    if (token !== '(') return isProfileName(token) ? active.includes(token) : refuse(`expected a name, not "${token}"`)
    const value = chain(depth + 1)
    return tokens[at++] === ')' ? value : refuse('a ")" is missing')
  }

  function chain(depth: number): boolean {
    const values = [operand(depth)]
    const operator = tokens[at]
    while (tokens[at] === '&' || tokens[at] === '|') {
      if (tokens[at++] !== operator) refuse('put parentheses around & or | where both are used')
      values.push(operand(depth))
    }
    return operator === '&' ? values.every(Boolean) : values.some(Boolean)
  }

  const alternatives = [chain(0)]
  while (at < tokens.length) {
    const token = tokens[at++]
    if (token !== ',') refuse(`expected &, | or a comma before "${token}"`)
    alternatives.push(chain(0))
  }
  return alternatives.some(Boolean)
}

export function profileNamesIn(expression: string): string[] {
  return expression.match(/[^\s()!&|,]+/g) ?? []
}
