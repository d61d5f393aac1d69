import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { JobQueue } from '@vernal/starter-jobs'
import { testApplication } from '@vernal/starter-test'
import { closeAfterTest } from '../support/boot.js'
import { launch, succeed, vernal } from '../support/processes.js'
import { checkout, emptyFolder } from '../support/sandbox.js'

const root = join(checkout, 'examples/bookmarks')

test("the README's two commands work", async () => {
  const app = launch('npm', ['start', '-w', 'bookmarks', '--', '--server.port=0'], { cwd: checkout })
  const [, url] = await app.waitFor(/Started bookmarks .* at (http:\/\/127[^"]+)/)
  const { stdout } = await succeed('npm', ['run', '-s', 'client', '-w', 'bookmarks', url], { cwd: checkout })
  assert.equal(stdout, 'How to make tea: https://example.com/tea\nexample.com/coffee: https://example.com/coffee\n')
  assert.equal((await fetch(`${url}/swagger-ui.html`)).status, 200)
  await app.stop()
})

test("each user has their own bookmarks, and a request's types are checked", async () => {
  const app = closeAfterTest(await testApplication({ root, env: {} }))
  const status = async (path, init) => (await app.fetch(path, init)).status
  const login = { username: 'ada', password: 'a long password' }
  assert.deepEqual([await status('/accounts', { json: login }), await status('/accounts', { json: login })], [204, 409])
  assert.equal(await status('/tokens', { json: { ...login, password: 'another password' } }), 401)
  assert.equal(await status('/bookmarks'), 401)

  const json = { url: 'https://example.com', title: 'Tea', owner: 'kim' }
  const saved = await (await app.fetch('/bookmarks', { json, user: 'ada' })).json()
  assert.deepEqual(Object.keys(saved).sort(), ['id', 'savedAt', 'title', 'url'])
  assert.equal(await status('/bookmarks', { json: { ...json, url: 'javascript:alert(1)' }, user: 'ada' }), 400)
  assert.equal(await status('/bookmarks/imports', { json: { urls: [json.url, json.url] }, user: 'kim' }), 202)
  await app.get(JobQueue).whenIdle()
  const titles = async (user, query = '') =>
    (await (await app.fetch(`/bookmarks${query}`, { user })).json()).content.map(({ title }) => title)
  assert.deepEqual([await titles('ada', '?search=TEA'), await titles('kim')], [['Tea'], ['example.com']])
  const remove = (user) => status(`/bookmarks/${saved.id}`, { method: 'DELETE', user })
  assert.deepEqual([await remove('kim'), await remove('ada'), await titles('ada')], [404, 204, []])
})

test("the client's types are those that the API gives now", async () => {
  const document = join(emptyFolder(), 'openapi.json')
  assert.equal((await vernal(root, ['openapi', '--out', document]).ended).code, 0)
  const generator = join(checkout, 'test/client-generator/node_modules/openapi-typescript/bin/cli.js')
  await succeed(process.execPath, [generator, document, '-o', `${document}.ts`])
  assert.equal(readFileSync(join(root, 'src/client/api.ts'), 'utf8'), readFileSync(`${document}.ts`, 'utf8'))
})
