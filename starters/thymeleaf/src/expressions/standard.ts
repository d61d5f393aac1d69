import { EMPTY_FRAGMENT, Fragment, findFragment } from '../runtime/fragment.js'
import { type Link, NO_VALUE, prepareLink } from '../runtime/links.js'
import { unknownMessage } from '../runtime/messages.js'
import { outsideQuotes, Reader, splitCall } from '../support/reader.js'
import { interned } from '../values/members.js'
import { concatenated, decimal, isNil, NO_OPERATION, numberOf, textOf } from '../values/values.js'
import { type Evaluate, parseOperators } from './operators.js'
import { parseVariableExpression } from './variables.js'

/** What an expression's meaning depends on besides its text. */
export interface Surroundings {
  /** The template that `~{::name}` looks in first. */
  readonly template: string
  /** In an event handler, where text from a variable would become code. */
  readonly onlyNumbers?: boolean
}

export type Assignment = readonly [name: Evaluate, value: Evaluate | undefined]

const TOKEN = /[\p{L}\p{N}_[\].-]+/uy
const NUMBER = /\d+(\.\d+)?(?![\p{L}\p{N}_[\].]|-[\p{L}_])/uy
const CONSTANTS = new Map<string, unknown>([
  ['true', true],
  ['false', false],
  ['null', null],
  ['_', NO_OPERATION],
])

/** Text in quotes is never a number, though a variable's text may be. */
const literals = new WeakSet<Evaluate>()

function literal(evaluate: Evaluate): Evaluate {
  literals.add(evaluate)
  return evaluate
}

function add(left: Evaluate, right: Evaluate): Evaluate {
  if (literals.has(left) || literals.has(right))
    return literal((scope) => concatenated(left(scope)) + concatenated(right(scope)))
  return (scope) => {
    const [a, b] = [left(scope), right(scope)]
    const [x, y] = [numberOf(a), numberOf(b)]
    return x !== undefined && y !== undefined ? decimal(x + y) : concatenated(a) + concatenated(b)
  }
}

/** Names and keys that are written out, so that what depends on them alone can be prepared once. */
const fixedTexts = new WeakMap<Evaluate, string>()

function fixed(text: string): Evaluate {
  const evaluate = (): string => text
  fixedTexts.set(evaluate, interned(text))
  return evaluate
}

function messageAt(key: Evaluate, args: readonly Evaluate[]): Evaluate {
  const known = fixedTexts.get(key)
  const none: readonly unknown[] = []
  return (scope) => {
    const code = known ?? textOf(key(scope))
    const values = args.length === 0 ? none : args.map((each) => each(scope))
    return scope.rendering.message(code, values) ?? unknownMessage(code, scope.rendering.locale)
  }
}

function linkTo(base: Evaluate, assignments: readonly Assignment[]): Evaluate {
  const names = assignments.map(([name]) => name)
  const values = assignments.map(([, value]): Evaluate => value ?? (() => NO_VALUE))
  const isFixed = [base, ...names].every((each) => fixedTexts.has(each))
  let prepared: Link | undefined
  return (scope) => {
    const link =
      prepared ??
      prepareLink(
        textOf(base(scope)),
        names.map((name) => textOf(name(scope))),
      )
    if (isFixed) prepared = link
    return link(
      values.map((each) => each(scope)),
      scope,
    )
  }
}

/** Thymeleaf's standard expressions: `${}`, `*{}`, `#{}`, `@{}` and `~{}`, with literals and operators between them. */
export class StandardParser {
  readonly #reader: Reader
  readonly #around: Surroundings

  constructor(text: string, around: Surroundings, depth: number = 0) {
    this.#reader = new Reader(text, depth)
    this.#around = around
  }

  whole(): Evaluate {
    return this.#reader.whole(() => this.#expression())
  }

  /** `a, b`. */
  sequence(): Evaluate[] {
    return this.#reader.list(/$/y, 'a comma or the end', () => this.#expression())
  }

  /** `a=1, b=2`. A name may be an expression too. */
  assignments(): Assignment[] {
    const reader = this.#reader
    return reader.list(/$/y, 'a comma or the end', (): Assignment => {
      const plain = reader.take(/[\p{L}\p{N}_:@.[\]-]+(?=\s*(=(?!=)|,|$))/uy)
      const name = plain === undefined ? this.#expression() : fixed(plain)
      return [name, reader.take(/=/y) ? this.#expression() : undefined]
    })
  }

  /** The content of `~{…}`: `template :: selector (parameters)`. */
  fragment(): Evaluate {
    const { text } = this.#reader
    if (text.trim() === '') return () => EMPTY_FRAGMENT
    const [target, written] = /\b(text|comment|cdata|doctype|content)\(\)\s*$/.test(text)
      ? [text.trim(), undefined]
      : splitCall(text)
    const colons = [...outsideQuotes(target)].find(([at, , depth]) => depth === 0 && target.startsWith('::', at))?.[0]
    // In `template :: (${a} ? 'x' : 'y')` the parentheses are the selector.
    const isSelector = colons !== undefined && target.slice(colons + 2).trim() === '' && written !== undefined
    const template = this.#textOrExpression(target.slice(0, colons))
    const selector =
      colons === undefined ? undefined : this.#textOrExpression(isSelector ? `(${written})` : target.slice(colons + 2))
    const list = isSelector ? '' : (written ?? '')
    const isNamed = [...outsideQuotes(list)].some(
      ([at, character, depth]) => depth === 0 && character === '=' && !/[=!<>]=|==/.test(list.slice(at - 1, at + 2)),
    )
    const named = isNamed ? this.#inner(list).assignments() : []
    const positional = isNamed ? [] : this.#inner(list).sequence()
    const own = this.#around.template

    return (scope) => {
      const name = template(scope)
      const parameters = {
        named: named.map(([key, value]) => [textOf(key(scope)), value?.(scope)] as const),
        positional: positional.map((each) => each(scope)),
      }
      // `th:replace="${content}"`, where the variable holds a fragment already.
      if (!selector && (name instanceof Fragment || name === NO_OPERATION))
        return name instanceof Fragment && list.trim() ? name.withParameters(parameters) : name
      if (!selector && isNil(name)) throw new TypeError('The fragment to insert is null')
      return findFragment(scope, own, textOf(name), selector && textOf(selector(scope)), parameters)
    }
  }

  #inner(text: string): StandardParser {
    return new StandardParser(text, this.#around, this.#reader.depth)
  }

  #expression(): Evaluate {
    return parseOperators(this.#reader, {
      operand: () => this.#operand(),
      add,
      isAbsent: (value) => isNil(value) || Fragment.isBlank(value),
    })
  }

  /** A link's base, a message key, a template name or a selector is plain text unless it looks like an expression. */
  #textOrExpression(written: string): Evaluate {
    const text = written.trim()
    return /^['|(]|[$*#@~]\{/.test(text) && !/^[^'|($*#@~]*[/?=]/.test(text) ? this.#inner(text).whole() : fixed(text)
  }

  #operand(): Evaluate {
    const reader = this.#reader
    const simple = reader.take(/[$*#@~]\{/y)
    if (simple) return this.#simple(simple.charAt(0), reader.braced())
    if (reader.take(/\(/y)) {
      const inner = this.#expression()
      reader.expect(/\)/y, '")"')
      return inner
    }
    const quoted = reader.take(/'(?:\\.|[^'\\])*'/sy)
    if (quoted) {
      const text = quoted.slice(1, -1).replace(/\\(['\\])/g, '$1')
      return literal(() => text)
    }
    if (reader.take(/\|/y)) return this.#substitution()
    const digits = reader.take(NUMBER)
    const token = digits ?? reader.expect(TOKEN, 'a value')
    const value = digits
      ? Number(digits)
      : CONSTANTS.has(token.toLowerCase())
        ? CONSTANTS.get(token.toLowerCase())
        : token
    return () => value
  }

  /** `|Hello, ${name}|`, after its first bar. */
  #substitution(): Evaluate {
    const reader = this.#reader
    const parts: Evaluate[] = []
    for (;;) {
      const end = reader.text.slice(reader.at).search(/\||[$*#@]\{/)
      if (end < 0) throw new SyntaxError('A | is not closed')
      const text = reader.text.slice(reader.at, reader.at + end)
      parts.push(() => text)
      reader.at += end
      if (reader.take(/\|/y))
        return literal((scope) => parts.reduce((joined, part) => joined + concatenated(part(scope)), ''))
      parts.push(this.#operand())
    }
  }

  #simple(kind: string, content: string): Evaluate {
    if (kind === '$' || kind === '*') return this.#variable(content, kind === '*')
    if (kind === '~') return this.#inner(content).fragment()
    const [head, written = ''] = splitCall(content)
    const base = this.#textOrExpression(head)
    return kind === '#'
      ? messageAt(base, this.#inner(written).sequence())
      : linkTo(base, this.#inner(written).assignments())
  }

  #variable(content: string, onSelection: boolean): Evaluate {
    const isConverted = /^\{.*\}$/s.test(content)
    const evaluate = parseVariableExpression(
      isConverted ? content.slice(1, -1) : content,
      onSelection,
      this.#reader.depth,
    )
    if (!isConverted && !this.#around.onlyNumbers) return evaluate
    return (scope) => {
      const value = evaluate(scope)
      if (this.#around.onlyNumbers && !isNil(value) && !['number', 'bigint', 'boolean'].includes(typeof value)) {
        throw new TypeError(
          'Only numbers and booleans can be joined into an event handler. Write [[${…}]] inside the script, or use a data attribute',
        )
      }
      return isConverted && !isNil(value) ? (scope.rendering.format ?? textOf)(value) : value
    }
  }
}

export function isExpression(text: string): boolean {
  try {
    new StandardParser(text, { template: '' }).whole()
    return true
  } catch {
    return false
  }
}
