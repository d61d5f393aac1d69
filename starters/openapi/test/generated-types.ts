// Random types, each as TypeScript text with an arbitrary for JSON that fits it.
import fc from 'fast-check'

const int = fc.integer({ min: -3, max: 12 })
const text = fc.constantFrom('', 'a', 'ab', 'abcd', '😀', '😀😀😀', 'say "hi"\n', '\ud800', 'x'.repeat(30), '7', 'true')
const DATE = '2030-01-31T09:30:00.000Z'

const leaf = (source, values, tags = '') => ({ source, values, tags, isLeaf: true })

const LEAVES = [
  leaf('string', text),
  leaf('number', fc.oneof(int, fc.constantFrom(0.5, -1.25, 1e21))),
  leaf('Integer', int),
  leaf('boolean', fc.boolean()),
  leaf("'a' | 'b'", fc.constantFrom('a', 'b')),
  leaf("1 | 2 | 'ab'", fc.constantFrom(1, 2, 'ab')),
  leaf('true', fc.constant(true)),
  leaf('Colour', fc.constantFrom('red', 'green')),
  leaf('Rank', fc.constantFrom(0, 1)),
  leaf('string | number', fc.oneof(text, int)),
  leaf('Id', text),
  leaf('`a${string}`', fc.constantFrom('a', 'ab')),
  leaf('Date', fc.constant(DATE)),
  leaf('bigint', fc.constantFrom('7', '-9007199254740993')),
  leaf('string', text, '@minLength 2 @maxLength 3'),
  leaf('string', text, '@pattern ^a+b?$'),
  leaf('string', fc.constant('kim@example.com'), '@format email'),
  leaf('string', fc.constant('123e4567-e89b-12d3-a456-426614174000'), '@format uuid'),
  leaf('string', fc.constantFrom('2028-02-29', '2030-02-29'), '@format date'),
  leaf('Integer', int, '@minimum 0 @exclusiveMaximum 10 @multipleOf 2'),
  leaf('number', int, '@exclusiveMinimum 0 @maximum 10'),
]

export const PRELUDE = `import type { Integer } from 'vernal'
enum Colour { Red = 'red', Green = 'green' }
enum Rank { Low, High }
type Id = string & { readonly brand: 'id' }
interface Box<T> { content: T }
interface Tree<T> { value: T; kids?: Tree<T>[] }
`

/** Tags can stand only before a member. */
const member = (name, { source, tags }, mark = '') => `\n${tags && `/** ${tags} */\n`}${name}${mark}: ${source}\n`
const made = (source, values, tags = '') => ({ source, values, tags })
const listOf = (values) => fc.array(values, { maxLength: 3 })

function objectOf(fields) {
  const named = fields.map(([type, isOptional], at) => ({ name: 'pqr'[at], type, isOptional }))
  const requiredKeys = named.flatMap(({ name, isOptional }) => (isOptional ? [] : name))
  return {
    ...made(
      `{${named.map(({ name, type, isOptional }) => member(name, type, isOptional ? '?' : '')).join('')}}`,
      fc.record(Object.fromEntries(named.map(({ name, type }) => [name, type.values])), { requiredKeys }),
    ),
    named,
  }
}

function tagged(kind, { source, values }) {
  return made(
    `({ kind: '${kind}' } & ${source})`,
    values.map((value) => ({ kind, ...value })),
  )
}

const union = (a, b) => made(`(${a.source}) | (${b.source})`, fc.oneof(a.values, b.values))

export const { object: types } = fc.letrec((tie) => ({
  object: fc.array(fc.tuple(tie('any'), fc.boolean()), { minLength: 1, maxLength: 3 }).map(objectOf),
  any: fc.oneof(
    { maxDepth: 2, depthIdentifier: 'type' },
    { arbitrary: fc.constantFrom(...LEAVES), weight: 8 },
    tie('object'),
    tie('any').map((type) => made(`(${type.source}) | null`, fc.option(type.values), type.tags)),
    tie('any').map((type) => made(`(${type.source})[]`, listOf(type.values))),
    tie('any').map((type) => made(`(${type.source})[]`, listOf(type.values), '@minItems 1 @maxItems 2')),
    fc.constant(made('Set<Integer>', listOf(int))),
    fc.constant(made('string[]', listOf(text), '@uniqueItems')),
    tie('any').map((type) =>
      made(
        `Record<string, ${type.source}>`,
        fc.dictionary(fc.constantFrom('k', 'a.b'), type.values),
        '@maxProperties 1',
      ),
    ),
    tie('any').map((type) =>
      made(`Map<Integer, ${type.source}>`, fc.dictionary(fc.constantFrom('1', '-20'), type.values)),
    ),
    fc.tuple(tie('any'), tie('any')).map(([a, b]) =>
      made(
        `[${a.source}, ...(${b.source})[]]`,
        fc.tuple(a.values, listOf(b.values)).map(([x, rest]) => [x, ...rest]),
      ),
    ),
    fc.tuple(tie('any'), tie('any')).map(([a, b]) => made(`[${a.source}, ${b.source}]`, fc.tuple(a.values, b.values))),
    fc.tuple(tie('object'), tie('object')).map(([a, b]) => union(tagged('x', a), tagged('y', b))),
    fc.tuple(tie('object'), tie('any')).map(([a, b]) => union(a, b)),
    tie('any').map((type) => made(`Box<${type.source}>`, fc.record({ content: type.values }))),
    tie('any').map((type) =>
      made(`Tree<${type.source}>`, fc.record({ value: type.values, kids: listOf(fc.record({ value: type.values })) })),
    ),
    tie('object').map((type) => made(`Partial<${type.source}>`, fc.oneof(type.values, fc.constant({})))),
    tie('object').map((type) =>
      made(
        `Pick<${type.source}, 'p'>`,
        type.values.map(({ p }) => ({ p })),
      ),
    ),
  ),
}))

const STRANGERS = [
  null,
  undefined,
  true,
  false,
  0,
  1,
  1.5,
  -1,
  '',
  'a',
  'x',
  '1',
  'Red',
  [],
  [1],
  ['a', 'a'],
  {},
  { p: 1 },
  { x: null },
]

/** Puts a stranger in the place of the value, or of something inside it. */
export function spoilt(value, choices) {
  const [choice, ...rest] = choices
  const keys = typeof value === 'object' && value !== null ? Object.keys(value) : []
  if (keys.length === 0 || rest.length === 0) return STRANGERS[choice % STRANGERS.length]
  const key = keys[choice % keys.length]
  return Object.assign(Array.isArray(value) ? [...value] : { ...value }, { [key]: spoilt(value[key], rest) })
}
