import { selectionOf } from '../runtime/scope.js'
import { Reader } from '../support/reader.js'
import { utilityObject } from '../utilities/index.js'
import { admitted, callMethod, checkName, interned, readIndex, readProperty } from '../values/members.js'
import { concatenated, decimal, isNil, isTrue, itemsOf } from '../values/values.js'
import { type Dialect, type Evaluate, parseOperators } from './operators.js'

const NAME = /[\p{L}_$][\p{L}\p{N}_$]*/uy
const STRING = /'(?:''|\\'(?=[^']*')|[^'])*'|"(?:""|\\"(?=[^"]*")|[^"])*"/y
const CONSTANTS = new Map<string, unknown>([
  ['true', true],
  ['false', false],
  ['null', null],
])

/** Stands for the variables themselves, where `*{…}` has no selection. */
const NO_SELECTION = Symbol('variables')

/** The language inside `${…}` and `*{…}`: what templates use of Spring's expression language. */
export function parseVariableExpression(text: string, onSelection: boolean, depth: number): Evaluate {
  const reader = new Reader(text, depth)
  const evaluate = reader.whole(() => expression(reader, onSelection))
  if (!onSelection) return (scope) => evaluate(scope, NO_SELECTION)
  return (scope) => {
    const selection = selectionOf(scope)
    return evaluate(scope, selection ? selection.value : NO_SELECTION)
  }
}

function add(left: Evaluate, right: Evaluate): Evaluate {
  return (scope, self) => {
    const [a, b] = [left(scope, self), right(scope, self)]
    return typeof a === 'number' && typeof b === 'number' ? decimal(a + b) : concatenated(a) + concatenated(b)
  }
}

function expression(reader: Reader, onSelf: boolean): Evaluate {
  const dialect: Dialect = {
    operand: () => postfix(reader, primary(reader, onSelf), onSelf),
    add,
    isAbsent: (value) => isNil(value) || value === '',
  }
  return parseOperators(reader, dialect)
}

function argumentList(reader: Reader, onSelf: boolean): Evaluate[] | undefined {
  return reader.take(/\(/y) ? reader.list(/\)/y, '")"', () => expression(reader, onSelf)) : undefined
}

function primary(reader: Reader, onSelf: boolean): Evaluate {
  const literal = reader.take(STRING)
  if (literal) {
    const value = literal.slice(1, -1).replace(new RegExp(`[\\\\${literal[0]}](${literal[0]})`, 'g'), '$1')
    return () => value
  }
  const digits = reader.take(/\d+(\.\d+)?(e[+-]?\d+)?[ldf]?/iy)
  if (digits) {
    const value = Number.parseFloat(digits)
    return () => value
  }
  if (reader.take(/\(/y)) {
    const inner = expression(reader, onSelf)
    reader.expect(/\)/y, '")"')
    return inner
  }
  if (reader.take(/#?\{/y)) return collection(reader, onSelf)
  if (reader.take(/#/y)) return special(reader.expect(NAME, 'a name'))
  if (reader.take(/T\s*\(|new\s|@/y))
    throw new SyntaxError('Java types, "new" and @beans are not available in a template. Put the value in the model')

  const name = interned(checkName(reader.expect(NAME, 'a value')))
  if (CONSTANTS.has(name)) return () => CONSTANTS.get(name)
  const args = argumentList(reader, onSelf)
  if (args) {
    return (scope, self) => {
      // A function in the model can be called, but never handed around.
      const receiver = self === NO_SELECTION ? { [name]: scope.get(name) } : self
      return callMethod(
        receiver,
        name,
        args.map((each) => each(scope, self)),
      )
    }
  }
  if (!onSelf) return (scope) => admitted(scope.get(name))
  return (scope, self) => (self === NO_SELECTION ? admitted(scope.get(name)) : readProperty(self, name))
}

function special(name: string): Evaluate {
  if (name === 'this') return (scope, self) => (self === NO_SELECTION ? utilityObject('vars', scope) : self)
  if (name === 'object')
    return (scope) => (selectionOf(scope) ? selectionOf(scope)?.value : utilityObject('vars', scope))
  return (scope) => utilityObject(name, scope)
}

/** `{1, 2}` or `{a: 1}`. */
function collection(reader: Reader, onSelf: boolean): Evaluate {
  if (reader.take(/:\s*\}/y)) return () => new Map()
  const items = reader.list(/\}/y, '"}"', (): [Evaluate, Evaluate | undefined] => {
    const bare = reader.take(/[a-z_]\w*(?=\s*:)/iy)
    const first = bare ? (): string => bare : expression(reader, onSelf)
    return [first, reader.take(/:/y) ? expression(reader, onSelf) : undefined]
  })
  if (!items[0]?.[1]) return (scope, self) => items.map(([item]) => item(scope, self))
  return (scope, self) => new Map(items.map(([key, value]) => [key(scope, self), value?.(scope, self)]))
}

function postfix(reader: Reader, start: Evaluate, onSelf: boolean): Evaluate {
  let target = start
  for (;;) {
    const receiver = target
    if (reader.take(/\[/y)) {
      const key = expression(reader, onSelf)
      reader.expect(/\]/y, '"]"')
      target = (scope, self) => readIndex(receiver(scope, self), key(scope, self))
      continue
    }
    const dot = reader.take(/\??\.(?!\d)/y)
    if (!dot) return target
    const step = member(reader, onSelf)
    target =
      dot === '.'
        ? (scope, self): unknown => step(receiver(scope, self), scope, self)
        : (scope, self): unknown => {
            const value = receiver(scope, self)
            return isNil(value) ? null : step(value, scope, self)
          }
  }
}

type Step = (value: unknown, ...context: Parameters<Evaluate>) => unknown

function member(reader: Reader, onSelf: boolean): Step {
  const filter = reader.take(/[?^$!]\[|\{\s*[?^$]?/y)
  if (filter) {
    const inner = expression(reader, true)
    reader.expect(/[\]}]/y, 'a closing bracket')
    const kind = /[?^$]/.exec(filter)?.[0]
    return (value, scope) => {
      const items = itemsOf(value).map(admitted)
      if (!kind) return items.map((item) => inner(scope, item))
      const kept = items.filter((item) => isTrue(inner(scope, item)))
      return kind === '?' ? kept : kept.at(kind === '^' ? 0 : -1)
    }
  }
  const name = interned(checkName(reader.expect(NAME, 'a name')))
  const args = argumentList(reader, onSelf)
  if (!args) return (value) => readProperty(value, name)
  return (value, scope, self) =>
    callMethod(
      value,
      name,
      args.map((each) => each(scope, self)),
    )
}
