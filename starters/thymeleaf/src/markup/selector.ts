import { Reader } from '../support/reader.js'
import { attributeValue, type Element, type Node } from './nodes.js'

type Test = (node: Node) => boolean

interface Step {
  /** `//` looks at any depth, and `/` only at children. */
  readonly isDeep: boolean
  readonly test: Test
  /** Which of the matching siblings, counted from 0. */
  readonly position: (index: number) => boolean
}

const NAME = /[\p{L}\p{N}_:-]+/uy
const KINDS: Readonly<Record<string, Test>> = {
  'text()': ({ kind }) => kind === 'text',
  'comment()': ({ kind }) => kind === 'comment',
  'cdata()': ({ kind }) => kind === 'cdata',
  'doctype()': ({ kind }) => kind === 'other',
  'content()': () => true,
}
const COMPARISONS: Readonly<Record<string, (actual: string, expected: string) => boolean>> = {
  '=': (actual, expected) => actual === expected,
  '!=': (actual, expected) => actual !== expected,
  '^=': (actual, expected) => actual.startsWith(expected),
  '$=': (actual, expected) => actual.endsWith(expected),
  '*=': (actual, expected) => actual.includes(expected),
}

/** The outermost nodes that a markup selector matches, such as `header`, `#id`, `div.a[2]/p` or `[@rel='x']`. */
export function select(roots: readonly Node[], selector: string): Node[] {
  // Thymeleaf 2 wanted brackets around a path.
  const reader = new Reader(selector.replace(/^\[(\/.*)\]$/s, '$1'))
  const steps: Step[] = []
  do steps.push(parseStep(reader, steps.length === 0))
  while (reader.take(/$/y) === undefined)

  /** `waiting` has the steps that a node at this level may satisfy. */
  function search(nodes: readonly Node[], waiting: readonly number[]): Node[] {
    const counts = new Map<number, number>()
    return nodes.flatMap((node) => {
      const passed = waiting.filter((index) => {
        const { test, position } = steps[index] as Step
        const count = counts.get(index) ?? 0
        return test(node) && counts.set(index, count + 1) && position(count)
      })
      if (passed.includes(steps.length - 1)) return [node]
      const next = new Set([...waiting.filter((index) => steps[index]?.isDeep), ...passed.map((index) => index + 1)])
      return node.kind === 'element' && next.size > 0 ? search(node.children, [...next]) : []
    })
  }
  return search(roots, [0])
}

function onElement(test: (element: Element) => boolean): Test {
  return (node) => node.kind === 'element' && test(node)
}

function isReferredToAs(name: string): Test {
  return onElement((element) =>
    ['th:fragment', 'th:ref'].some((each) => attributeValue(element, each)?.split('(')[0]?.trim() === name),
  )
}

function hasClass(element: Element, test: (name: string) => boolean): boolean {
  return attributeValue(element, 'class')?.split(/\s+/).some(test) ?? false
}

function parseStep(reader: Reader, isFirst: boolean): Step {
  const slashes = reader.take(/\/\/?/y) ?? (isFirst ? '//' : reader.fail('"/" or the end of the selector'))
  const start = reader.at
  const kind = KINDS[reader.take(/(text|comment|cdata|doctype|content)\(\)/y) ?? '']
  const name = kind ? undefined : reader.take(/\*/y) ? undefined : reader.take(NAME)
  const isNamed = onElement((element) => name === undefined || element.name.toLowerCase() === name.toLowerCase())
  const tests: Test[] = [
    kind ?? (name === undefined ? isNamed : (node): boolean => isNamed(node) || isReferredToAs(name)(node)),
  ]
  let position = (_index: number): boolean => true

  for (let mark = reader.take(/[.#%[]/y); mark; mark = reader.take(/[.#%[]/y)) {
    if (mark !== '[') {
      const word = reader.expect(NAME, 'a name')
      tests.push(
        mark === '%'
          ? isReferredToAs(word)
          : onElement((element) =>
              mark === '#' ? attributeValue(element, 'id') === word : hasClass(element, (each) => each === word),
            ),
      )
      continue
    }
    const index = reader.take(/[<>]?\s*\d+(?=\s*\])|(even|odd)\(\)/y)
    if (index) position = positionTest(index)
    else tests.push(onElement(parseCondition(reader)))
    reader.expect(/\]/y, '"]"')
  }
  if (reader.at === start) reader.fail('a selector')
  return { isDeep: slashes === '//', test: (node) => tests.every((test) => test(node)), position }
}

function positionTest(written: string): (index: number) => boolean {
  if (written.endsWith('()')) return (index) => index % 2 === (written === 'odd()' ? 1 : 0)
  const limit = Number(written.replace(/[<>]/, ''))
  return (index) =>
    written.startsWith('<') ? index < limit : written.startsWith('>') ? index > limit : index === limit
}

function parseCondition(reader: Reader): (element: Element) => boolean {
  return reader.nested(() => {
    let test = parseComparison(reader)
    while (reader.take(/and\b/y)) {
      const [left, right] = [test, parseComparison(reader)]
      test = (element): boolean => left(element) && right(element)
    }
    if (!reader.take(/or\b/y)) return test
    const other = parseCondition(reader)
    return (element) => test(element) || other(element)
  })
}

function parseComparison(reader: Reader): (element: Element) => boolean {
  if (reader.take(/\(/y)) {
    const inner = parseCondition(reader)
    reader.expect(/\)/y, '")"')
    return inner
  }
  const isNegated = reader.take(/!/y) !== undefined
  const name = reader
    .expect(/@?[\w:.-]+/y, 'an attribute')
    .replace('@', '')
    .toLowerCase()
  const operator = reader.take(/[!^$*]?=/y)
  if (!operator) return (element) => (attributeValue(element, name) === undefined) === isNegated
  const expected = reader.expect(/'[^']*'|"[^"]*"|[^\s\])]+/y, 'a value').replace(/^(['"])(.*)\1$/s, '$2')
  const holds = (actual: string): boolean => COMPARISONS[operator]?.(actual, expected) === true
  return (element) =>
    (name === 'class' && operator !== '!=' && hasClass(element, holds)) || holds(attributeValue(element, name) ?? '')
}
