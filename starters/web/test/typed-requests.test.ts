import assert from 'node:assert/strict'
import { test } from 'node:test'
import { assertFailure, assertHas, warnings } from '../../../test/support/boot.js'
import { recorded, sources } from '../../../test/support/recorded.js'
import { serve } from './serve.js'

const WEB = '@vernal/starter-web'
const { options } = await recorded(sources('starters/web/test/typed/model.ts', 'starters/web/test/typed/requests.ts'), [
  WEB,
  'fast-xml-parser',
])

/** Each case is a request, and what the handler got, or a list of the errors. */
function cases(title, path, requestOf, table) {
  test(title, async () => {
    const send = await serve([], { ...options, args: ['--server.error.include-message=always'] })
    for (const [given, expected] of table) {
      const { query = '', ...request } = requestOf(given)
      const { status, text, json } = await send(path + query, request)
      const answer = status === 200 ? text : [json.message ?? json].flat()
      assert.deepEqual(answer, expected, JSON.stringify(given))
    }
  })
}

const json = (body) => ({ json: body })
const ORDER = { customer: 'a@example.com', lines: [{ sku: 'x', qty: 1 }], state: 'draft' }
const BOUND = "{ customer: 'a@example.com', lines: [ { sku: 'x', qty: 1 } ], state: 'draft' }"

cases('a body is held to its interface, through a generic base class too', '/orders', json, [
  [{ ...ORDER, admin: true }, BOUND],
  [{}, ['customer is required', 'lines is required', 'state is required']],
  [{ ...ORDER, state: 'admin' }, ['state must be one of draft, placed']],
  [{ ...ORDER, state: 'DRAFT' }, ['state must be one of draft, placed']],
  [{ ...ORDER, customer: null }, ['customer must not be null']],
  [{ ...ORDER, customer: '', lines: [] }, ['customer must be an email address', 'lines size must be at least 1']],
  [{ ...ORDER, note: false }, ['note must be text']],
  [
    { ...ORDER, lines: [{ sku: 1, qty: '1' }, { sku: '', qty: 1.5 }, null, { sku: '', qty: 0 }] },
    [
      'lines[0].sku must be text',
      'lines[0].qty must be a whole number',
      'lines[1].qty must be a whole number',
      'lines[2] must not be null',
      'lines[3].qty must be at least 1',
    ],
  ],
  [[], ['must be an object']],
  [null, ['The request body is missing.']],
])

cases('absent and null stay distinct', '/orders', (body) => ({ json: body, method: 'PATCH' }), [
  [{}, '{}'],
  [{ note: null }, '{ note: null }'],
  [{ state: null }, ['state must not be null']],
  [{ customer: 'x' }, ['customer must be an email address']],
])

cases('errors go to a BindingResult', '/orders/checked', json, [
  [{ state: 'placed', lines: [{ sku: 'x', qty: 0 }] }, "'placed' [ 'customer required', 'lines[0].qty Min' ]"],
])

const deep = (depth, last) => (depth === 0 ? last : { a: '', b: '', next: deep(depth - 1, last) })

cases('each kind of type', '/mixed', json, [
  [{}, '{}'],
  [{ size: 1, sku: 'x', id: 'ord_7', constructor: 'c' }, "{ size: 1, sku: 'x', id: 'ord_7', constructor: 'c' }"],
  [
    { size: 'Large', sku: 1, id: 'ord_' },
    ['size must be one of 0, 1', 'sku must be text', 'id must match ^ord_-?\\d+(?:\\.\\d+)?$'],
  ],
  [{ pair: ['a', 1] }, "{ pair: [ 'a', 1 ] }"],
  [{ pair: ['a'] }, ['pair must be a list of 2 to 3 items']],
  [{ pair: [1, 1, 1] }, ['pair[0] must be text', 'pair[2] must be true or false']],
  [
    { counts: { 'a.b': 1 }, tags: ['a'], big: '9007199254740993' },
    "{ counts: { 'a.b': 1 }, tags: Set(1) { 'a' }, big: 9007199254740993n }",
  ],
  [
    { counts: { a: 'x' }, tags: ['a', 'a'], big: 1.5 },
    ['counts[a] must be a whole number', 'tags must not have an item twice', 'big must be a whole number'],
  ],
  [{ byNumber: { 7: '2030-01-31T00:00:00Z' } }, '{ byNumber: Map(1) { 7 => 2030-01-31T00:00:00.000Z } }'],
  [{ byNumber: { '07': '2030-01-31' } }, ['byNumber[07] must be under a key that is a whole number']],
  [{ payment: { kind: 'cash', number: 'x' } }, "{ payment: { kind: 'cash' } }"],
  [{ payment: { kind: 'card' } }, ['payment.number is required']],
  [{ payment: { kind: 'gold' } }, ['payment.kind must be one of card, cash']],
  [{ either: { a: 'x', b: 1 } }, "{ either: { a: 'x', b: 1 } }"],
  [{ either: { a: 'x', b: 'no' } }, ['either.b must be a number']],
  [{ code: '123', account: { id: 9, name: 'Kim' } }, "{ code: '123', account: { name: 'Kim' } }"],
  [{ either: { a: 'x' } }, "{ either: { a: 'x' } }"],
  [
    { page: { total: 1, items: [{ state: 'draft', at: '2030-01-31', note: 'x' }] } },
    "{ page: { items: [ { state: 'draft', at: 2030-01-31T00:00:00.000Z } ], total: 1 } }",
  ],
  [
    { json: { a: [1, null, { b: true }] }, anything: null },
    '{ json: { a: [ 1, null, { b: true } ] }, anything: null }',
  ],
  // Tried option by option without memory, this would take 2^60 steps.
  [{ chain: deep(60, {}) }, [`chain${'.next'.repeat(60)}.a is required`]],
])

cases('classes that list each other, imported as types', '/owners', json, [
  [
    [{ pets: [{ name: 'Rex', owner: {} }] }],
    "[ Owner { name: '', pets: [ Pet { name: 'Rex', owner: Owner { name: '', pets: [] } } ] } ]",
  ],
  [[{ pets: [{}] }], ['[0].pets[0].name is required']],
])

cases('private and readonly members are not bound, and hints still count', '/account', json, [
  [
    { id: 9, role: 'admin', level: 'admin', title: 'x', name: 'Kim', born: '31/01/2030', raw: { other: 1 } },
    "Account { id: 1, name: 'Kim', active: true, age: undefined, born: 2030-01-31T00:00:00.000Z, raw: { other: 1 }, role: 'user' }",
  ],
  [{}, ['name size must be at least 1']],
  [{ name: 'Kim', active: null }, ['active must not be null']],
])

cases('nor are they through Partial', '/account', (body) => ({ json: body, method: 'PATCH' }), [
  [{ id: 9, role: 'admin', title: 'x', born: '31/01/2030' }, '{ born: 2030-01-31T00:00:00.000Z }'],
])

cases('@Valid() applies decorators inside interfaces and mapped types', '/basket', json, [
  [{ basket: { name: 'a' }, changes: {} }, "{ basket: Basket { name: 'a', items: [] }, changes: {} }"],
  [
    { basket: { items: [{ qty: 0.5 }] } },
    [
      'basket.name give it a name',
      'basket.items[0].qty must be at least 1',
      'basket.items[0].qty must be a whole number',
    ],
  ],
  [{ basket: { name: 'a' }, changes: { name: ' ' } }, ['changes.name give it a name']],
])

cases('message keys have the recorded type', '/keys', json, [
  [{ name: 1, items: [{ qty: 0 }] }, 'typeMismatch.String,Min.Number'],
])

cases('the allowed fields of @InitBinder hold for an interface', '/limited', json, [
  [ORDER, "{ lines: [ { sku: 'x' } ], state: 'draft' }"],
])

cases('a form converts its text', '/signup', (form) => ({ form }), [
  ['name=&email=&age=&address.city=Ulm', "{ name: '', age: null, agreed: false, tags: [], address: { city: 'Ulm' } }"],
  [
    'name=Kim&age=30&agreed=on&tags=a&tags=b&address.city=Ulm&address.zip=1&lines[1].qty=2&lines[0].qty=1&department=d',
    "{ name: 'Kim', age: 30, agreed: true, tags: [ 'a', 'b' ], address: { city: 'Ulm', zip: 1 }, lines: [ { qty: 1 }, { qty: 2 } ], department: Department { id: 'd' } }",
  ],
  [
    'email=x&age=1.5&lines[1].qty=&department=bad',
    [
      'name is required',
      'email must be an email address',
      'age must be a whole number',
      'address.city is required',
      'lines[0].qty is required',
      'lines[1].qty is required',
      'department must be a valid Department',
    ],
  ],
  ['lines[256].qty=1', ["An index in a field's name must be below 256."]],
])

cases(
  'so does XML',
  '/orders',
  (body) => ({ body, headers: { 'content-type': 'application/xml', accept: 'application/json' } }),
  [
    ['<o><customer>a@example.com</customer><lines><line sku="x" qty="1"/></lines><state>draft</state></o>', BOUND],
    [
      '<o><customer>a@example.com</customer><state>x</state></o>',
      ['lines size must be at least 1', 'state must be one of draft, placed'],
    ],
  ],
)

cases(
  'names and optionality come from the parameters, though a decorator wraps the method',
  '/shops/',
  ([query, headers]) => ({ query, headers }),
  [
    [['1?text='], "1 20 '' undefined false undefined null"],
    [
      ['1?text=a&limit=&sizes=large,0&dry-run=on', { 'user-agent': 'u', cookie: 'theme=dark' }],
      "1 20 'a' [ 1, 0 ] true 'u' 'dark'",
    ],
    [['1'], ['The parameter "text" is missing.']],
    [['1.5?text=a'], ['shop must be a whole number']],
    [['1?text=a&limit=1.5'], ['limit must be a whole number']],
    [['1?text=a&limit=51'], ['limit must be at most 50']],
    [['1?text=a', { cookie: 'theme=pink' }], ['theme must be one of dark, light']],
  ],
)

cases('an object or a map takes all parameters', '/all?', (query) => ({ query }), [
  ['page=2&a.b=c', "{ page: 2 } { page: '2', 'a.b': 'c' }"],
  ['from=x&page=2', ['from must be a real date or time in the form yyyy-MM-dd']],
])

cases('a hint goes before the type', '/hinted?', (query) => ({ query }), [['state=other', "'other' 3"]])

cases('a text that a number would change stays text', '/codes?', (query) => ({ query }), [
  ['codes=7,007,a', "[ 7, '007', 'a' ]"],
])

test('parts are named by their parameters, and an optional body may be absent', async () => {
  const send = await serve([], options)
  const body = new FormData()
  for (const text of ['a', 'bc']) body.append('files', new Blob([text]), 'f.txt')
  body.append('order', '{"state":"draft","x":1}')
  assert.equal(
    await (await fetch(`${send.url}/upload`, { method: 'POST', body })).text(),
    "[ 1, 2 ] { state: 'draft' }",
  )
  assert.equal((await send('/owners', { method: 'POST' })).text, 'undefined')
})

test('a readonly member that stays unset, and decorators that no @Valid() ever applies, give warnings', async () => {
  await serve([], options)
  assert.equal(warnings().length, 3)
  assertHas(warnings().join('\n'), /account\.id .* is readonly/, /Unchecked\.id \(src\/model\.ts:\d+\) is readonly/)
  assert.match(
    warnings()[2],
    /decorators of Unchecked are never applied.*"body" of Requests\.unchecked\(\) \(src\/requests\.ts:\d+\)/,
  )
})

test('types that cannot travel are reported at once, each with its own file and line', async () => {
  const broken = await recorded(
    {
      'src/types.ts': `export interface Job {
  run(): void
  pattern: RegExp
}
export class Fixed { readonly a = 1 }
export class Built { constructor(public a: string) {} }
export interface Late { value: Promise<string> }
export interface Deep<T> { value: T; inner?: Deep<T[]> }`,
      'src/api.ts': `import { GetMapping, PostMapping, RequestBody, RequestParam, RestController } from '${WEB}'
import type { Built, Deep, Fixed, Job, Late } from './types.js'
@RestController() export class Api {
  @PostMapping('/a') a(@RequestBody() job: Job) {}
  @PostMapping('/b') b(@RequestBody() both: [Fixed, Built], @RequestParam('x') x: Late[]) {}
  @GetMapping('/c') c(): Late { throw new Error() }
  @PostMapping('/d') d(@RequestBody() deep: Deep<string>) {}
}`,
    },
    [WEB],
  )
  await assertFailure(
    serve([], broken.options),
    'UNSUPPORTED_TYPE',
    'src/types.ts:2: Job.run cannot be bound: () => void is a function',
    'src/types.ts:3: Job.pattern cannot be bound: RegExp is an object with behaviour',
    /src\/api\.ts:5: parameter "both".*all members of Fixed are readonly/,
    /src\/api\.ts:5: parameter "both".*the constructor of Built takes arguments/,
    /src\/api\.ts:5: parameter "x".*one text cannot be converted/,
    'src/types.ts:7: Late.value cannot be sent',
    /src\/types\.ts:8: .*Deep makes a new type at every level/,
  )
})
