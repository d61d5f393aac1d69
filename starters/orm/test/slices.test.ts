import assert from 'node:assert/strict'
import { test } from 'node:test'
import { DuplicateKeyError, Kysely, sql, TransactionTemplate } from '@vernal/starter-sql'
import { testApplication } from '@vernal/starter-test'
import { closeAfterTest } from '../../../test/support/boot.js'
import { succeed } from '../../../test/support/processes.js'
import { recorded } from '../../../test/support/recorded.js'
import { sandbox } from '../../../test/support/sandbox.js'
import { LIBRARY, ORM, onEach } from './library.js'

const building = recorded(LIBRARY, [...ORM, '@vernal/starter-web'])

async function slice(url, options) {
  const { root, load } = await building
  const { Authors } = await load('repositories.js')
  const properties = { 'vernal.datasource.url': url, 'vernal.orm.ddl-auto': 'update' }
  const app = closeAfterTest(
    await testApplication({ root, env: {}, components: [Authors], starters: ['orm'], properties, ...options }),
  )
  const authors = app.get(Authors)
  return { app, authors, names: async () => (await authors.findAll()).map(({ name }) => name).sort() }
}

onEach((database) => {
  test('a slice leaves the database as it found it', async () => {
    const url = await database.newUrl()
    const seeding = await slice(url, { rollback: false })
    await seeding.authors.save({ name: 'seed' })
    await assert.rejects(seeding.app.rollback(), /rollback: true/)
    await seeding.app.close()

    const { app, authors, names } = await slice(url)
    const [db, transactions] = [app.get(Kysely), app.get(TransactionTemplate)]
    await Promise.all([authors.addBoth('a', 'b'), authors.save({ name: 'c' })])
    await assert.rejects(authors.addBoth('d', 'a'), DuplicateKeyError)
    await assert.rejects(sql`select * from nothing`.execute(db), /nothing/)
    await assert.rejects(sql`commit`.execute(db), /rollback: false/)
    await transactions.execute(() =>
      transactions.execute(() => authors.save({ name: 'e' }), { propagation: 'requires-new' }),
    )
    await db.transaction().execute((trx) => trx.deleteFrom('author').where('name', '=', 'seed').execute())
    assert.deepEqual(await names(), ['a', 'b', 'c', 'e'])
    await app.rollback()
    assert.deepEqual(await names(), ['seed'])
    await authors.save({ name: 'f' })
    await app.close()
    assert.deepEqual(await (await slice(url)).names(), ['seed'])
  })
})

test('there must be a database to roll back', async () => {
  const { root } = await building
  await assert.rejects(
    testApplication({ root, env: {}, components: [], starters: ['web'], rollback: true }),
    /no database/,
  )
})

test('an application without the starter loads none of TypeORM, and one without the web starter none of Fastify', async () => {
  const main = `import { createRequire } from 'node:module'
    import { createApplication } from 'vernal'
    await (await createApplication({ components: [], args: ['--logging.level.root=off'] })).close()
    const files = Object.keys(createRequire(import.meta.url).cache)
    console.log(['typeorm', 'fastify'].filter((name) => files.some((file) => file.includes(name))).join())`
  const loaded = async (packages) =>
    (await succeed(process.execPath, ['main.js'], { cwd: sandbox({ 'main.js': main }, packages) })).stdout.trim()
  assert.deepEqual(
    [await loaded(['@vernal/starter-sql', '@vernal/starter-web']), await loaded(['@vernal/starter-orm'])],
    ['fastify', 'typeorm'],
  )
})
