import assert from 'node:assert/strict'
import { test } from 'node:test'
import { assertFailure, assertHas } from '../../../test/support/boot.js'
import { recorded, sources } from '../../../test/support/recorded.js'
import { serve } from './serve.js'

const WEB = '@vernal/starter-web'
const { options, output } = await recorded(sources('starters/web/test/typed/limits.ts'), [WEB, '@vernal/starter-sql'])

/** The field, and a body with a value in it. */
const PLACES = {
  'inline[0].sku': (sku) => ({ inline: [{ sku }] }),
  indexed: (indexed) => ({ indexed }),
  indexedTag: (indexedTag) => ({ indexedTag }),
  'box.content': (content) => ({ box: { content } }),
  'box.kids[0].inner.again': (again) => ({ box: { content: 'AAA', kids: [{ content: 'AAA', inner: { again } }] } }),
  'boxes.content.content[0]': (sku) => ({ boxes: { content: { content: [sku] } } }),
  'extended.content': (content) => ({ extended: { content } }),
  'tuple[0]': (sku) => ({ tuple: [sku, 'any'] }),
  'tuple[2]': (sku) => ({ tuple: ['AAA', 'any', sku] }),
  union: (union) => ({ union }),
  maybe: (maybe) => ({ maybe }),
  'dictionary[a]': (a) => ({ dictionary: { a } }),
  'fixed.a': (a) => ({ fixed: { a } }),
  'result.ok': (ok) => ({ result: { ok } }),
  'set[0]': (sku) => ({ set: [sku] }),
  asserted: (asserted) => ({ asserted }),
  'insert.name': (name) => ({ insert: { name } }),
  'insert.sku': (sku) => ({ insert: { name: 'a', sku } }),
  'update.code': (code) => ({ update: { code } }),
  'renamed.NAME': (NAME) => ({ renamed: { SKU: 'AAA', NAME } }),
}

test('a limit holds wherever its alias or its member ends up, and nowhere else', async () => {
  assert.equal(output, '')
  const send = await serve([], { ...options, args: ['--server.error.include-message=always'] })
  const answerTo = async (json) => (await send('/limits', { json })).json?.message ?? 'accepted'
  for (const [field, bodyWith] of Object.entries(PLACES)) {
    assert.equal(await answerTo(bodyWith('ABC')), 'accepted', field)
    assertHas(await answerTo(bodyWith('wrong')), `not valid. ${field}: `)
  }
  const free = { plainBox: { content: 'x' }, union: ['x'], result: { failed: 'x' }, flags: { sku: true, name: false } }
  assert.equal(await answerTo({ ...free, deep: { count: 1, at: '2030-01-31' } }), 'accepted')
  assertHas(
    await answerTo({ update: { id: 0 }, deep: { count: 0.5 }, stacked: 0 }),
    'update.id: must be at least 1',
    'deep.count: must be a whole',
    'stacked: must be at least 1',
  )
  assert.deepEqual(
    [(await send('/limits/ABC', { method: 'POST' })).status, (await send('/limits/x', { method: 'POST' })).status],
    [200, 400],
  )
})

test('what could only be bound unchecked is refused', async () => {
  const broken = await recorded(
    {
      'src/api.ts': `import { PostMapping, RequestBody, RestController } from '${WEB}'
/** @format email */ type Address = string
/** @format uuid */ type Id = string
function controllerFor<T>() {
  @RestController() class Api {
    @PostMapping('/a') a(@RequestBody() body: T) {}
    @PostMapping('/b') b(@RequestBody() body: { who: Address | Id }) {}
  }
  return Api
}
export const Api = controllerFor<{ name: string }>()`,
    },
    [WEB],
  )
  await assertFailure(
    serve([], broken.options),
    'UNSUPPORTED_TYPE',
    /api\.ts:6: .*T is a type parameter/,
    /api\.ts:7: .*who cannot be bound: its type has limits/,
  )
})
