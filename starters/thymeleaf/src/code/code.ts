/** V8's parser recurses, so deeper code is moved into a function of its own. */
const MAX_DEPTH = 48

/**
 * A piece of JavaScript, usually an expression. Its text comes only from this package's `js` literals. Whatever else is
 * put into it stays a value, which the code refers to by number, so nothing of a template can be read as code.
 *
 * Code sees the parameters `scope` and `self`, and a variable `value`, which it must read before other code runs.
 */
export class Code {
  /** One more than there are holes. */
  readonly texts: readonly string[]
  readonly holes: readonly unknown[]
  readonly depth: number

  constructor(texts: readonly string[], holes: readonly unknown[]) {
    this.texts = texts
    this.holes = holes
    this.depth =
      1 + holes.reduce((deepest: number, hole) => Math.max(deepest, hole instanceof Code ? hole.depth : 0), 0)
  }
}

/** A function of `scope` and `self`. It is written out once, however many holes refer to it. */
export class Routine {
  readonly statements: Code

  constructor(statements: Code) {
    this.statements = statements
  }
}

/** A hole takes code, a routine, or any value. */
export function js(texts: TemplateStringsArray, ...holes: unknown[]): Code {
  return new Code(texts, holes)
}

/** The items with an operator between them, by default a comma. */
export function listOf(items: readonly unknown[], operator: ',' | '+' = ','): Code {
  return new Code(items.length === 0 ? [''] : ['', ...items.slice(1).map(() => ` ${operator} `), ''], items)
}

export function functionOf(expression: Code): Routine {
  return new Routine(js`return ${expression}`)
}

/** Evaluates an expression with other variables. */
export function within(scope: Code, expression: Code): Code {
  return js`${functionOf(expression)}(${scope})`
}

/** For code that is used twice, or that may be nested without limit. */
export function outOfLine(expression: Code): Code {
  return js`${functionOf(expression)}(scope, self)`
}

export function shallow(expression: Code): Code {
  return expression.depth > MAX_DEPTH ? outOfLine(expression) : expression
}
