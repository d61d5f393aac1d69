import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { assertHas } from '../../../test/support/boot.js'
import { succeed, vernal } from '../../../test/support/processes.js'
import { recorded, sources, TSCONFIG } from '../../../test/support/recorded.js'
import { checkout, link, sandbox } from '../../../test/support/sandbox.js'
import { documented, jsonOf, listOf, OPENAPI, parametersOf, ref, STRING } from './support.js'

const { root, options } = await recorded(sources('starters/openapi/test/typed/shop.ts'), [
  '@vernal/starter-web',
  OPENAPI,
])
const ORDERS = '/api/shops/{shop}/orders'
const INTEGER = { type: 'integer' }

test('the document is exact with no decorator', async () => {
  const { paths, schemas } = await documented([], options)
  const { post, get } = paths[ORDERS]
  assert.deepEqual([post.summary, post.description], ['Places an order.', 'It is charged at once.'])
  assert.deepEqual(parametersOf(post), {
    'path shop!': INTEGER,
    'query dryRun': { type: 'boolean', default: false, description: 'Only check it.' },
  })
  assert.deepEqual([jsonOf(post.requestBody), jsonOf(post.responses[200])], [ref('NewOrder'), ref('OrderView')])
  assert.deepEqual(Object.keys(post.responses), ['200', '400'])
  const note = { type: ['string', 'null'] }
  assert.deepEqual(schemas.NewOrder, {
    type: 'object',
    description: 'What a customer asks for.',
    required: ['customer', 'lines', 'state'],
    properties: {
      customer: { ...STRING, format: 'email', description: 'Where the receipt goes.' },
      lines: {
        ...listOf({
          type: 'object',
          properties: { sku: STRING, qty: { ...INTEGER, minimum: 1 } },
          required: ['sku', 'qty'],
        }),
        minItems: 1,
      },
      note,
      state: ref('State'),
      payment: { oneOf: [ref('Card'), ref('Cash')] },
    },
  })
  assert.deepEqual(schemas.State, { ...STRING, enum: ['draft', 'placed'] })
  assert.deepEqual(schemas.OrderView.properties, {
    id: INTEGER,
    made: { ...STRING, format: 'date-time' },
    replaces: { anyOf: [ref('OrderView'), { type: 'null' }] },
    state: ref('State'),
    note,
  })
  assert.deepEqual(parametersOf(get), {
    'path shop!': STRING,
    'query states': listOf(ref('State')),
    'header x-trace': STRING,
  })
  assert.deepEqual(jsonOf(get.responses['2XX']), ref('PageState'))
  assert.deepEqual(paths[`${ORDERS}/state`].get.responses[200].content, { 'text/plain': { schema: ref('State') } })
  const removal = paths[`${ORDERS}/{id}`].delete
  assert.deepEqual([removal.deprecated, removal.responses], [true, { 204: { description: 'No Content' } }])
  assert.deepEqual(paths[`${ORDERS}/changes`].get.responses[200].content, {
    'text/event-stream': { schema: ref('OrderView') },
  })
})

test('vernal openapi writes the same document without starting anything', async () => {
  const settings = ['--server.context-path=/shop']
  const { document } = await documented([], { ...options, args: settings, at: '/shop/v3/api-docs' })
  const { output } = await vernal(root, [
    'openapi',
    '--out',
    'docs/api.json',
    ...settings,
    '--vernal.openapi.api-docs.enabled=false',
  ]).ended
  assert.equal(output, 'Wrote docs/api.json\n')
  assert.deepEqual(JSON.parse(readFileSync(join(root, 'docs/api.json'), 'utf8')), document)
  const without = await vernal((await recorded({})).root, ['openapi']).ended
  assert.equal(without.code, 1)
  assertHas(without.output, 'vernal add openapi')
})

test('a client that is generated from the document compiles, and calls the application', async () => {
  const { send, document } = await documented([], options)
  const client = sandbox({
    'api.json': document,
    'tsconfig.json': TSCONFIG,
    'src/main.ts': `import createClient from 'openapi-fetch'
import type { paths } from './api.js'
const api = createClient<paths>({ baseUrl: process.argv[2] })
const params = { path: { shop: 7 } }
const body = { customer: 'a@example.com', lines: [{ sku: 'x', qty: 1 }], payment: { kind: 'cash' as const } }
const { data } = await api.POST('${ORDERS}', { params, body: { ...body, state: 'placed' } })
const view: { id: number; state: 'draft' | 'placed'; note?: string | null; made: string } | undefined = data
// @ts-expect-error
const refused = await api.POST('${ORDERS}', { params, body: { ...body, state: 'lost' } })
const page = await api.GET('${ORDERS}', { params: { path: { shop: '7' }, query: { states: ['draft', 'placed'] } } })
console.log(JSON.stringify([view, refused.response.status, page.data?.items]))`,
  })
  for (const name of ['@types/node', 'openapi-fetch']) link(client, name)
  const node = (...args) => succeed(process.execPath, args, { cwd: client })
  await node(
    join(checkout, 'test/client-generator/node_modules/openapi-typescript/bin/cli.js'),
    'api.json',
    '-o',
    'src/api.ts',
  )
  await node(join(checkout, 'node_modules/typescript/bin/tsc'))
  const view = { id: 7, made: '1970-01-01T00:00:00.000Z', replaces: null, state: 'placed', note: null }
  assert.deepEqual(JSON.parse((await node('dist/main.js', send.url)).stdout), [view, 400, ['draft', 'placed']])
})
