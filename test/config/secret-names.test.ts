import assert from 'node:assert/strict'
import { basename } from 'node:path'
import { test } from 'node:test'
import { Logger } from 'vernal'
import { open, POSTGRES } from '../../starters/sql/test/databases.js'
import { assertFailure, assertHas, assertLacks, boot, logs } from '../support/boot.js'
import { sandbox } from '../support/sandbox.js'

async function reading(yml, options) {
  const app = await boot([], { yml, ...options })
  for (const { key } of app.settings.keys()) if (key.startsWith('db.')) app.environment.get(key)
  return app
}

test('a password that is also a name is masked only where it stands as a password', async () => {
  for (const named of ['url: postgres://db/shop_prod', 'url: sqlite:shop/app.db', 'username: shop', 'database: shop']) {
    const app = await reading(`db: { password: shop, ${named} }`)
    const mask = (text) => app.environment.maskSecrets(text)
    assert.equal(mask('database "shop" in /srv/shop/'), 'database "shop" in /srv/shop/')
    for (const text of [
      'pg://me:shop@db',
      'password=shop',
      'Password: shop',
      'the password "shop"',
      "identified by 'shop'",
      '{"pwd":"shop"}',
    ])
      assert.equal(mask(text), text.replace('shop', '******'))
    app.get(Logger).info({ password: 'shop', database: 'shop' }, 'Using shop')
    const { password, database, msg } = logs.at(-1)
    assert.deepEqual([password, database, msg], ['******', 'shop', 'Using shop'])
  }
})

test("a folder, a key's own name and a longer word do not give one away", async () => {
  const root = sandbox()
  const app = await boot([], {
    root,
    env: { DB_PASSWORD: basename(root), A_SECRET: 'password', B_SECRET: 'rest', SORT_KEYS: 'true' },
  })
  for (const key of ['db.password', 'a.secret', 'b.secret', 'sort.keys']) app.environment.get(key)
  const text = `Correct db.password in ${root}, and restart if true`
  assert.equal(app.environment.maskSecrets(`${text} with rest`), `${text} with ******`)
})

test('a token stays masked although it is a user name or in a web address too', async () => {
  const token = '0b7c9a52-7f7e-4b7a-9d55-3c1f6f0e9a11'
  const app = await reading(
    `db: { username: ${token}, password: ${token}, hook: "https://a.test/s3cr3t-path", token: s3cr3t-path }`,
  )
  assert.equal(app.environment.maskSecrets(`${token} at /s3cr3t-path`), '****** at /******')
})

test("a database that is named as its user's password appears in the log and in reports", POSTGRES.needs, async () => {
  const url = await POSTGRES.newUrl()
  const name = new URL(url).pathname.slice(1)
  await (await open(url)).query(`create user owner password '${name}'`)
  const settings = { 'datasource.username': 'owner', 'datasource.password': name }
  const address = url.replace(/\/\/.*@/, '//')
  await open(address, { settings })
  assertHas(logs.at(-1).msg, `database ${name}`)
  assertLacks((await assertFailure(open(`${address}_b`, { settings }), 'DATABASE_NOT_FOUND')).message, '******')
})
