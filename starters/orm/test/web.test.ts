import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Kysely, sql } from '@vernal/starter-sql'
import { testApplication } from '@vernal/starter-test'
import { Converter, GetMapping, RequestParam, RestController } from '@vernal/starter-web'
import { Component } from 'vernal'
import { assertFailure, assertHas, assertLacks, closeAfterTest } from '../../../test/support/boot.js'
import { vernal } from '../../../test/support/processes.js'
import { recorded, sources } from '../../../test/support/recorded.js'
import { sandbox } from '../../../test/support/sandbox.js'
import { LIBRARY, ORM } from './library.js'

const TEMPLATE =
  '<p th:each="book : ${page}" th:text="${book.title}"></p>[[${page.number}]]/[[${page.totalPages}]] [[${page.hasNext()}]] [[${page.first}]] [[${page.getTotalElements()}]] [[${page.content.size()}]] [[${page.size}]]'
const building = recorded(
  { ...LIBRARY, ...sources('starters/orm/test/library/controllers.ts'), 'resources/templates/books.html': TEMPLATE },
  [...ORM, '@vernal/starter-web', '@vernal/starter-thymeleaf', '@vernal/starter-openapi'],
)

async function serve(properties) {
  const app = closeAfterTest(await testApplication({ ...(await building).options, env: {}, properties }))
  const author = await app.get('authors').save({ name: 'Austen', password: 'secret' })
  await app.get('books').saveAll(['b', 'c', 'a'].map((title) => ({ title, author })))
  const call = async (path, init) => {
    const response = await app.fetch(path, init)
    return { status: response.status, body: await response.json() }
  }
  return { app, call, json: async (path) => (await call(path)).body }
}

test('a page is asked for in the query, and sent as JSON', async () => {
  const { json } = await serve()
  const page = await json('/books?page=1&size=2&sort=title,desc')
  assert.deepEqual(
    { ...page, content: page.content.map(({ title }) => title) },
    { content: ['a'], totalElements: 3, totalPages: 2, number: 1, size: 2 },
  )
  assertLacks(JSON.stringify(page), 'secret', 'unset')
  assert.deepEqual([(await json('/books?page=&size=&sort=')).size, (await json('/books?size=99999')).size], [20, 2000])
  assert.deepEqual(
    [(await json('/titles')).content, (await json('/titles?sort=id&size=3')).content],
    [
      ['c', 'b'],
      ['b', 'c', 'a'],
    ],
  )
  assert.deepEqual(await json('/sort?sort=a,b,DESC&sort=c,ignorecase&sort=desc'), [
    { property: 'a', direction: 'desc' },
    { property: 'b', direction: 'desc' },
    { property: 'c', direction: 'asc', ignoreCase: true },
    { property: 'desc', direction: 'asc' },
  ])
})

test('what is no page or sort is a 400', async () => {
  const { call } = await serve({ 'server.error.include-message': 'always' })
  for (const query of [
    'page=-1',
    'page=x',
    'size=0',
    'size=1.5',
    'page=1e30',
    'sort=titel',
    'sort=title,down',
    'sort=author.password',
  ])
    assert.equal((await call(`/books?${query}`)).status, 400, query)
  assertHas((await call('/books?sort=titel')).body.message, 'Did you mean title?')
  assert.deepEqual((await call('/books?page=2147483647&size=2000')).body.content, [])
})

test('the parameters can be renamed, limited and counted from 1', async () => {
  const pageable = {
    'default-page-size': 1,
    'max-page-size': 2,
    'one-indexed-parameters': true,
    'page-parameter': 'p',
    'size-parameter': 'n',
  }
  const { json } = await serve({ spring: { data: { web: { pageable, sort: { 'sort-parameter': 'by' } } } } })
  const { content, number, size } = await json('/titles?p=2&n=9&by=title')
  assert.deepEqual([content, number, size, (await json('/books')).size], [['c'], 1, 2, 1])
})

test('an id binds to its entity, and a missing one is a 404 in a path and a 400 in a form', async () => {
  const { app, call } = await serve()
  assert.equal((await call('/books/2')).body.title, 'c')
  for (const path of ['/books/9', '/books/x', '/books/99999999999999999999', '/titles/z'])
    assert.equal((await call(path)).status, 404, path)
  assert.equal((await call('/books', { form: { title: 'd', author: '1' } })).body.author.name, 'Austen')
  assert.equal((await call('/books', { form: { title: 'd', author: '9' } })).status, 400)
  await sql`alter table book rename to gone`.execute(app.get(Kysely))
  assert.equal((await call('/books/2')).status, 500)
})

test('a change to an old version is a 409', async () => {
  const { app, call } = await serve()
  await app.get('orders').save({ customer: 'Ada' })
  const change = (customer) => call('/orders/1', { method: 'PUT', json: { customer, version: 1 } })
  assert.deepEqual([(await change('Bob')).body.version, (await change('Cy')).status], [2, 409])
})

test('a template reads a page as one written for Spring does', async () => {
  const { app } = await serve()
  assert.equal(await (await app.fetch('/page?size=2')).text(), '<p>b</p><p>c</p>0/2 true true 3 2 2')
})

test('OpenAPI has the parameters and the page, and needs no database', async () => {
  const { stdout } = await vernal((await building).root, [
    'openapi',
    '--vernal.datasource.url=postgres://127.0.0.1:1/none',
  ]).ended
  const { paths, components } = JSON.parse(stdout)
  const { parameters, responses } = paths['/books'].get
  assert.deepEqual(
    parameters.map(({ name, schema }) => [name, schema.type, schema.default]),
    [
      ['page', 'integer', 0],
      ['size', 'integer', 20],
      ['sort', 'array', undefined],
    ],
  )
  const page = components.schemas[Object.values(responses[200].content)[0].schema.$ref.split('/').at(-1)]
  assert.deepEqual(page.required, ['content', 'totalElements', 'totalPages', 'number', 'size'])
  assertHas(page.properties.content.items.$ref, 'Book')
  assert.equal(paths['/books/{id}'].get.parameters[0].schema.type, 'string')
})

test('a converter whose database is away gives its status, and no 400', async () => {
  class Isbn {}
  @Component()
  class Isbns extends Converter {
    targetType = Isbn
    convert() {
      throw Object.assign(new Error('away'), { statusCode: 503, expose: false })
    }
  }
  @RestController()
  class Lookup {
    @GetMapping('/isbn')
    find(@RequestParam('isbn') isbn: Isbn) {
      return isbn
    }
  }
  const root = sandbox({}, ['@vernal/starter-web'])
  const app = closeAfterTest(await testApplication({ root, env: {}, components: [Isbns, Lookup] }))
  assert.equal((await app.fetch('/isbn?isbn=1')).status, 503)
})

test('a form for an entity with a field that no request can set is refused, with the way out', async () => {
  const form = `import { ModelAttribute, PostMapping, RestController } from '@vernal/starter-web'
    import type { Sample } from './entities.js'
    @RestController() export class Forms { @PostMapping('/') add(@ModelAttribute() sample: Sample): void {} }`
  const { options } = await recorded({ ...LIBRARY, 'src/forms.ts': form }, [...ORM, '@vernal/starter-web'])
  await assertFailure(testApplication({ ...options, env: {} }), 'UNRESOLVABLE_PARAMETER', "Pick<Sample, 'name'>")
})
