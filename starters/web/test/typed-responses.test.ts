import assert from 'node:assert/strict'
import { test } from 'node:test'
import { assertHas, assertLacks, logs } from '../../../test/support/boot.js'
import { recorded, sources } from '../../../test/support/recorded.js'
import { serve } from './serve.js'

const { options } = await recorded(sources('starters/web/test/typed/responses.ts'), [
  '@vernal/starter-web',
  'fast-xml-parser',
])

const VIEW = { name: 'Kim' }
const USER = { name: 'Kim', initial: 'K' }
const EVERYTHING = {
  users: [USER],
  byId: { 1: VIEW },
  record: { a: VIEW },
  set: [VIEW],
  pair: [VIEW, '18446744073709551616'],
  when: '1970-01-01T00:00:00.000Z',
  timeout: '2s',
  price: { euros: 1.5 },
  shapes: [{ kind: 'dot' }, { kind: 'line', to: VIEW }],
  either: [VIEW, { id: 1 }, [VIEW], 'text'],
  open: { kept: 1 },
  hiding: VIEW,
  error: { name: 'Error', message: 'gone' },
  small: '5',
  frozen: { a: '1970-01-01T00:00:00.000Z' },
}

for (const args of [[], ['--vernal.json.indent-output=true']]) {
  test(`a response has the public members of its declared type and nothing else ${args}`, async () => {
    const send = await serve([], { ...options, args })
    const expected = {
      promise: VIEW,
      entity: [VIEW],
      inferred: USER,
      everything: EVERYTHING,
      gone: VIEW,
      'from-page': VIEW,
    }
    for (const [path, body] of Object.entries(expected)) assert.deepEqual((await send(`/${path}`)).json, body, path)
    assert.equal((await send('/promise')).text.includes('\n'), args.length > 0)
    assert.equal((await send('/inferred?found=no')).status, 404)
  })
}

test('the same holds for events, lines of JSON, and XML', async () => {
  const send = await serve([], options)
  assert.equal((await send('/events')).text, 'data: {"name":"Kim"}\n\nid: 1\ndata: {"name":"Kim"}\n\n')
  assert.equal((await send('/lines')).text, '{"name":"Kim"}\n')
  const xml = await send('/inferred', { headers: { accept: 'application/xml' } })
  assert.equal(xml.text, '<User><name>Kim</name><initial>K</initial></User>')
})

test('an object where the type has none, and a circle, fail with their place', async () => {
  const send = await serve([], options)
  for (const path of ['/lying', '/circle']) assert.equal((await send(path)).status, 500)
  assertHas(
    JSON.stringify(logs),
    /View\.name \(src\/responses\.ts:\d+\) is an object/,
    'Responses.circle() is circular',
  )
  assertLacks(JSON.stringify(logs), 'secret')
})

test('what other code makes of a result is sent whole, and still has no undeclared member', async () => {
  assert.deepEqual((await (await serve([], options))('/enveloped')).json, { data: 'x' })
  const send = await serve([], { ...options, args: ['--wrap=true'] })
  assert.deepEqual((await send('/promise')).json, { data: VIEW })
  assert.deepEqual((await send('/everything')).json, { data: EVERYTHING })
})
