import { Code, js, listOf, shallow } from '../code/code.js'
import { EMPTY_FRAGMENT, Fragment, findFragment, wholeFragment } from '../runtime/fragment.js'
import { NO_VALUE } from '../runtime/link-pattern.js'
import { Link } from '../runtime/links.js'
import { messageOf } from '../runtime/messages.js'
import { Scope } from '../runtime/scope.js'
import { outsideQuotes, Reader, splitCall } from '../support/reader.js'
import { interned } from '../values/members.js'
import { concatenated, decimal, isNil, isTrue, NO_OPERATION, numberOf, textOf } from '../values/values.js'
import { authorization } from './access.js'
import { authored, composed } from './embedding.js'
import { onValues, parseOperators } from './operators.js'
import { recurring } from './recurring.js'
import { parseVariableExpression } from './variables.js'

/** What an expression's meaning depends on besides its text. */
export interface Surroundings {
  /** The template that `~{::name}` looks in first. */
  readonly template: string
  /** In an event handler, where text from a variable would become code. */
  readonly onlyNumbers?: boolean
  /** After preprocessing, when the text may have a user's in it. */
  readonly isComputed?: boolean
}

export type Assignment = readonly [name: Code, value: Code | undefined]

const TOKEN = /[\p{L}\p{N}_[\].-]+/uy
const NUMBER = /\d+(\.\d+)?(?![\p{L}\p{N}_[\].]|-[\p{L}_])/uy
const CONSTANTS = new Map<string, unknown>([
  ['true', true],
  ['false', false],
  ['null', null],
  ['_', NO_OPERATION],
])

/** Text in quotes is never a number, though a variable's text may be. */
const literals = new WeakSet<Code>()

function literal(code: Code): Code {
  literals.add(code)
  return code
}

const plus = onValues((a, b) => {
  const [x, y] = [numberOf(a), numberOf(b)]
  return x !== undefined && y !== undefined ? decimal(x + y) : concatenated(a) + concatenated(b)
})

function sum(left: Code, right: Code): Code {
  return composed((embed) => plus(embed(left), embed(right)))
}

function add(left: Code, right: Code): Code {
  return literals.has(left) || literals.has(right) ? joinedText([left, right]) : sum(left, right)
}

function joinedText(parts: readonly Code[]): Code {
  return literal(
    composed(
      (embed) =>
        js`(${listOf(
          parts.map((part) => js`${concatenated}(${shallow(embed(part))})`),
          '+',
        )})`,
    ),
  )
}

function isAbsent(value: unknown): boolean {
  return isNil(value) || Fragment.isBlank(value)
}

/** Names and keys that are written out, so that what depends on them alone can be prepared once. */
const fixedTexts = new WeakMap<Code, string>()

function fixed(text: string): Code {
  const name = interned(text)
  const code = js`${name}`
  fixedTexts.set(code, name)
  return code
}

/** Code for the text of a name or key. */
export function asText(code: Code): Code {
  return fixedTexts.has(code) ? code : js`${textOf}(${code})`
}

function messageAt(key: Code, args: readonly Code[]): Code {
  const code = js`${messageOf}(scope, ${asText(key)}, ${args.length === 0 ? [] : js`[${listOf(args)}]`})`
  return args.length === 0 && fixedTexts.has(key) ? recurring(code) : code
}

function linkTo(base: Code, assignments: readonly Assignment[]): Code {
  const names = assignments.map(([name]) => name)
  const [path, ...keys] = [base, ...names].map((each) => fixedTexts.get(each))
  const link =
    path !== undefined && keys.every((key) => key !== undefined)
      ? new Link(path, keys)
      : js`new ${Link}(${asText(base)}, [${listOf(names.map(asText))}])`
  return js`${link}.build([${listOf(assignments.map(([, value]) => value ?? NO_VALUE))}], scope)`
}

function onlyNumber(value: unknown): unknown {
  if (isNil(value) || ['number', 'bigint', 'boolean'].includes(typeof value)) return value
  throw new TypeError(
    'Only numbers and booleans can be joined into an event handler. Write [[${…}]] inside the script, or use a data attribute',
  )
}

function converted(value: unknown, { rendering }: Scope): unknown {
  return isNil(value) ? value : (rendering.options.format ?? textOf)(value)
}

/** Thymeleaf's standard expressions: `${}`, `*{}`, `#{}`, `@{}` and `~{}`, with literals and operators between them. */
export class StandardParser {
  readonly #reader: Reader
  readonly #around: Surroundings

  constructor(text: string, around: Surroundings, depth: number = 0) {
    this.#reader = new Reader(text, depth)
    this.#around = around
  }

  whole(): Code {
    return this.#reader.whole(() => this.#expression())
  }

  /** `a, b`. */
  sequence(): Code[] {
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
  fragment(): Code {
    const { text } = this.#reader
    if (text.trim() === '') return js`${EMPTY_FRAGMENT}`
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
    const pairs = named.map(([key, value]) => js`[${asText(key)}, ${value}]`)
    const parameters = js`{ named: [${listOf(pairs)}], positional: [${listOf(positional)}] }`
    const own = this.#around.template
    return selector
      ? js`${findFragment}(scope, ${own}, ${template}, ${parameters}, ${asText(selector)})`
      : js`${wholeFragment}(scope, ${own}, ${template}, ${parameters}, ${list.trim() !== ''})`
  }

  #inner(text: string): StandardParser {
    return new StandardParser(text, this.#around, this.#reader.depth)
  }

  #expression(): Code {
    return parseOperators(this.#reader, { operand: () => this.#operand(), add, isAbsent, isTrue })
  }

  /** A link's base, a message key, a template name or a selector is plain text unless it looks like an expression. */
  #textOrExpression(written: string): Code {
    const text = written.trim()
    return /^['|(]|[$*#@~]\{/.test(text) && !/^[^'|($*#@~]*[/?=]/.test(text) ? this.#inner(text).whole() : fixed(text)
  }

  #operand(): Code {
    const reader = this.#reader
    const simple = reader.take(/[$*#@~]\{/y)
    if (simple) return this.#simple(simple.charAt(0), reader.braced())
    if (reader.take(/\(/y)) {
      const inner = this.#expression()
      reader.expect(/\)/y, '")"')
      return inner
    }
    const quoted = reader.take(/'(?:\\.|[^'\\])*'/sy)
    if (quoted) return recurring(literal(authored(js`${quoted.slice(1, -1).replace(/\\(['\\])/g, '$1')}`)))
    if (reader.take(/\|/y)) return this.#substitution()
    const digits = reader.take(NUMBER)
    const token = digits ?? reader.expect(TOKEN, 'a value')
    const value = digits
      ? Number(digits)
      : CONSTANTS.has(token.toLowerCase())
        ? CONSTANTS.get(token.toLowerCase())
        : token
    return recurring(js`${value}`)
  }

  /** `|Hello, ${name}|`, after its first bar. */
  #substitution(): Code {
    const reader = this.#reader
    const parts: Code[] = []
    for (;;) {
      const end = reader.text.slice(reader.at).search(/\||[$*#@]\{/)
      if (end < 0) throw new SyntaxError('A | is not closed')
      const text = reader.text.slice(reader.at, reader.at + end)
      parts.push(authored(js`${text}`))
      reader.at += end
      if (reader.take(/\|/y)) return joinedText(parts)
      parts.push(this.#operand())
    }
  }

  #simple(kind: string, content: string): Code {
    if (kind === '$' || kind === '*') return this.#variable(content, kind === '*')
    if (kind === '~') return this.#inner(content).fragment()
    const [head, written = ''] = splitCall(content)
    const base = this.#textOrExpression(head)
    return kind === '#'
      ? messageAt(base, this.#inner(written).sequence())
      : linkTo(base, this.#inner(written).assignments())
  }

  #variable(content: string, onSelection: boolean): Code {
    const isConverted = /^\{.*\}$/s.test(content)
    const place = { onSelf: onSelection, isComputed: this.#around.isComputed, authorization }
    const code = parseVariableExpression(isConverted ? content.slice(1, -1) : content, place, this.#reader.depth)
    const checked = this.#around.onlyNumbers ? js`${onlyNumber}(${code})` : code
    return isConverted ? js`${converted}(${checked}, scope)` : checked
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
