import { Code, functionOf, js, listOf, shallow } from '../code/code.js'
import { Scope, selectionOf } from '../runtime/scope.js'
import { authenticationOf } from '../runtime/visitor.js'
import { Reader } from '../support/reader.js'
import { utilityObject } from '../utilities/index.js'
import {
  admitted,
  callMethod,
  checkName,
  hasPlainProperties,
  interned,
  propertyFrom,
  readIndex,
  readProperty,
  requireProperty,
} from '../values/members.js'
import { concatenated, decimal, isNil, isTrue, itemsOf, requireBoolean } from '../values/values.js'
import { onValues, parseOperators } from './operators.js'

const NAME = /[\p{L}_$][\p{L}\p{N}_$]*/uy
const STRING = /'(?:''|\\'(?=[^']*')|[^'])*'|"(?:""|\\"(?=[^"]*")|[^"])*"/y
const CONSTANTS = new Map<string, unknown>([
  ['true', true],
  ['false', false],
  ['null', null],
])

/** Stands for the variables themselves, where `*{…}` has no selection. */
const NO_SELECTION = Symbol('variables')

/** What the names in an expression stand for. */
export interface Place {
  /** Whether bare names are read from `self`: inside `*{…}`, a selection or a projection. */
  readonly onSelf: boolean
  /** Whether values were pasted into the text, which must then reach no bean. */
  readonly isComputed?: boolean
  /** Whether a missing property, and a condition that is no boolean, are errors. */
  readonly isStrict?: boolean
  /** Gives the code for a bare name or call, where those are not the model's. `hasMember` is whether a dot follows. */
  readonly rootName?: (name: string, args: Code | undefined, hasMember: boolean) => Code
  /** Makes `#authorization`, whose expressions are parsed by this file in turn. */
  readonly authorization?: (scope: Scope) => object
}

/** The language inside `${…}` and `*{…}`: what templates use of Spring's expression language. */
export function parseVariableExpression(text: string, place: Place, depth: number): Code {
  const reader = new Reader(text, depth)
  const code = reader.whole(() => expression(reader, place))
  return place.onSelf ? js`${functionOf(code)}(scope, ${selected}(scope))` : code
}

function selected(scope: Scope): unknown {
  const selection = selectionOf(scope)
  return selection ? selection.value : NO_SELECTION
}

const add = onValues((a, b) =>
  typeof a === 'number' && typeof b === 'number' ? decimal(a + b) : concatenated(a) + concatenated(b),
)

function isAbsent(value: unknown): boolean {
  return isNil(value) || value === ''
}

function expression(reader: Reader, place: Place): Code {
  return parseOperators(reader, {
    operand: () => postfix(reader, primary(reader, place), place),
    add,
    isAbsent,
    isTrue: place.isStrict ? requireBoolean : isTrue,
  })
}

function argumentList(reader: Reader, place: Place): Code | undefined {
  if (!reader.take(/\(/y)) return undefined
  return js`[${listOf(reader.list(/\)/y, '")"', () => expression(reader, place)))}]`
}

/** Chooses between what holds for the variables and what holds for `self`. */
function bySelf({ onSelf }: Place, ofVariables: Code, ofSelf: Code): Code {
  return onSelf ? js`(self === ${NO_SELECTION} ? ${ofVariables} : ${ofSelf})` : ofVariables
}

function primary(reader: Reader, place: Place): Code {
  const literal = reader.take(STRING)
  if (literal) return js`${literal.slice(1, -1).replace(new RegExp(`[\\\\${literal[0]}](${literal[0]})`, 'g'), '$1')}`
  const digits = reader.take(/\d+(\.\d+)?(e[+-]?\d+)?[ldf]?/iy)
  if (digits) return js`${Number.parseFloat(digits)}`
  if (reader.take(/\(/y)) {
    const inner = expression(reader, place)
    reader.expect(/\)/y, '")"')
    return inner
  }
  if (reader.take(/#?\{/y)) return collection(reader, place)
  if (reader.take(/#/y)) return special(reader.expect(NAME, 'a name'), place)
  if (reader.take(/@/y)) return beanReference(reader, place)
  if (reader.take(/T\s*\(|new\s/y))
    throw new SyntaxError(
      'Java types and "new" are not available in a template. Put the value in the model, or use a @bean',
    )

  const name = interned(checkName(reader.expect(NAME, 'a value')))
  if (CONSTANTS.has(name)) return js`${CONSTANTS.get(name)}`
  const args = argumentList(reader, place)
  if (place.rootName && !place.onSelf) return place.rootName(name, args, reader.take(/(?=\??\.)/y) !== undefined)
  if (!args) return bySelf(place, variable(name), property(js`self`, name, place))
  // A function in the model can be called, but never handed around.
  const receiver = bySelf(place, js`({ [${name}]: scope.get(${name}) })`, js`self`)
  return js`${callMethod}(${receiver}, ${name}, ${args})`
}

/** `@name`, or `@'any name'`. */
function beanReference(reader: Reader, { isComputed }: Place): Code {
  const name = reader.take(STRING)?.slice(1, -1) ?? reader.expect(NAME, "a bean's name")
  if (!isComputed) return js`${beanNamed}(${name}, scope)`
  throw new SyntaxError(
    `@${name} cannot be used in an expression that is put together while rendering. Give it a name with th:with first`,
  )
}

function beanNamed(name: string, { rendering }: Scope): unknown {
  const bean = rendering.settings.bean(name)
  if (isNil(bean)) throw new ReferenceError(`There is no bean "${name}"`)
  if (typeof bean === 'function')
    throw new TypeError(`@${name} is a function. A template can call only a bean's methods`)
  return admitted(bean)
}

/** The innermost variable is the usual one, such as a loop's item, and needs no search. */
function variable(name: string): Code {
  return js`${admitted}(scope.name === ${name} ? scope.value : scope.get(${name}))`
}

function special(name: string, place: Place): Code {
  const variables = js`${utilityObject}('vars', scope)`
  if (name === 'this') return bySelf(place, variables, js`self`)
  if (name === 'object') return js`((value = ${selectionOf}(scope)) ? value.value : ${variables})`
  if (name === 'authentication') return js`${authenticationOf}(scope)`
  if (name === 'authorization' && place.authorization) return js`${place.authorization}(scope)`
  return js`${utilityObject}(${name}, scope)`
}

/** `{1, 2}` or `{a: 1}`. */
function collection(reader: Reader, place: Place): Code {
  if (reader.take(/:\s*\}/y)) return js`new Map()`
  const items = reader.list(/\}/y, '"}"', (): [Code, Code | undefined] => {
    const bare = reader.take(/[a-z_]\w*(?=\s*:)/iy)
    const first = bare ? js`${bare}` : expression(reader, place)
    return [first, reader.take(/:/y) ? expression(reader, place) : undefined]
  })
  if (!items[0]?.[1]) return js`[${listOf(items.map(([item]) => item))}]`
  return js`new Map([${listOf(items.map(([key, value]) => js`[${key}, ${value}]`))}])`
}

function postfix(reader: Reader, start: Code, place: Place): Code {
  let target = start
  for (;;) {
    if (reader.take(/\[/y)) {
      target = js`${readIndex}(${shallow(target)}, ${expression(reader, place)})`
      reader.expect(/\]/y, '"]"')
      continue
    }
    const dot = reader.take(/\??\.(?!\d)/y)
    if (!dot) return target
    target =
      dot === '.'
        ? member(reader, shallow(target), place)
        : js`(${isNil}(value = ${shallow(target)}) ? null : ${member(reader, js`value`, place)})`
  }
}

function member(reader: Reader, target: Code, place: Place): Code {
  const filter = reader.take(/[?^$!]\[|\{\s*[?^$]?/y)
  if (filter) {
    const inner = expression(reader, { ...place, onSelf: true })
    reader.expect(/[\]}]/y, 'a closing bracket')
    return js`${filtered}(${target}, ${/[?^$]/.exec(filter)?.[0]}, ${functionOf(inner)}, scope)`
  }
  const name = interned(checkName(reader.expect(NAME, 'a name')))
  const args = argumentList(reader, place)
  return args ? js`${callMethod}(${target}, ${name}, ${args})` : property(target, name, place)
}

/** `name` has passed `checkName`. */
function property(target: Code, name: string, { isStrict }: Place): Code {
  if (isStrict) return js`${requireProperty}(${target}, ${name})`
  const plainly = js`${propertyFrom}(value, ${name}, value[${name}])`
  return js`(${hasPlainProperties}(value = ${target}) ? ${plainly} : ${readProperty}(value, ${name}))`
}

/** A selection of all (`?`), the first (`^`) or the last (`$`) that fit, or else a projection. */
function filtered(
  value: unknown,
  kind: string | undefined,
  inner: (scope: Scope, self: unknown) => unknown,
  scope: Scope,
): unknown {
  const items = itemsOf(value).map(admitted)
  if (!kind) return items.map((item) => inner(scope, item))
  const kept = items.filter((item) => isTrue(inner(scope, item)))
  return kind === '?' ? kept : kept.at(kind === '^' ? 0 : -1)
}
