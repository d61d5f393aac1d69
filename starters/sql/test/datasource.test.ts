import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { chownSync, cpSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { setTimeout } from 'node:timers/promises'
import { inspect } from 'node:util'
import { sql } from '@vernal/starter-sql'
import fc from 'fast-check'
import { assertFailure, assertLacks, logs, warnings } from '../../../test/support/boot.js'
import { freePort, launch } from '../../../test/support/processes.js'
import { checkout, link, sandbox } from '../../../test/support/sandbox.js'
import { SEEDED } from '../../../test/support/settings.js'
import { eventually, MARIADB, NOTES, onEach, open, POSTGRES, SERVERS } from './databases.js'

const withoutLogin = (url) => url.replace(/\/\/.*@/, '//')

onEach((database) => {
  const isPostgres = database === POSTGRES
  const connectionId = isPostgres ? 'select pg_backend_pid()' : 'select connection_id()'

  test("the manual's settings connect", async () => {
    const { port, password } = await database.server()
    const name = new URL(await database.newUrl()).pathname
    const page = readFileSync(join(checkout, 'docs/starters/sql.md'), 'utf8')
    const examples = Array.from(page.matchAll(/^```properties\n(.*?)^```/gms), (match) => match[1]).filter((text) =>
      text.includes(isPostgres ? 'postgres' : 'mysql'),
    )
    assert.ok(examples.length > 0)
    for (const example of examples) {
      const text = example
        .replace(/localhost:\d+\/shop/, `127.0.0.1:${port}${name}`)
        .replace(/(=|\/\/)shop\b/, '$1vernal')
      const files = { 'config/application.properties': text }
      const { column } = await open(undefined, { files, env: { DB_PASSWORD: password } })
      assert.deepEqual(await column(`select ${isPostgres ? 'current_database' : 'database'}()`), [name.slice(1)])
    }
    assert.deepEqual(warnings(), [])
  })

  test('a password of any characters works in the URL, as a parameter and as a key', async () => {
    const url = await database.newUrl()
    const { db, query } = await open(url)
    const { port } = await database.server()
    const name = new URL(url).pathname.slice(1)
    const user = isPostgres ? 'guest' : "guest@'%'"
    if (isPostgres) await query('create user guest')
    else
      execFileSync('mariadb', [
        '--no-defaults',
        `--socket=${(await query('select @@socket as s'))[0].s}`,
        '-uroot',
        '-e',
        `create user ${user}; grant all on ${name}.* to ${user}`,
      ])
    const passwords = fc.string({ unit: fc.constantFrom(...'@:/?#%&=+[];a1'), minLength: 1 })
    const property = fc.asyncProperty(passwords, async (password) => {
      await sql`alter user ${sql.raw(`${user} ${isPostgres ? 'password' : 'identified by'}`)} ${sql.lit(password)}`.execute(
        db,
      )
      const [scheme, server] = [isPostgres ? 'postgresql' : 'mariadb', `127.0.0.1:${port}/${name}`]
      const encoded = encodeURIComponent(password)
      for (const [address, given] of [
        [`${scheme}://guest:${encoded}@${server}`, 'overridden'],
        [`JDBC:${scheme}://${server}?user=guest&password=${encoded}`, 'overridden'],
        [`jdbc:${scheme}://${server}`, password],
      ]) {
        const settings = { 'datasource.username': 'guest', 'datasource.password': given }
        const { app, column } = await open(address, { settings })
        assert.match((await column('select current_user'))[0], /^guest/)
        await app.close()
      }
    })
    await fc.assert(property, { ...SEEDED, numRuns: 8 })
  })

  test('each way of failing to connect has its report, without the password', async () => {
    const url = await database.newUrl()
    const { port, password } = await database.server()
    const closed = await freePort()
    const login = { 'datasource.username': 'vernal', 'datasource.password': 'wrong-password' }
    for (const [address, options, code, ...texts] of [
      [url.replace(password, 'wrong-password'), {}, 'DATABASE_LOGIN_REFUSED', 'of vernal', 'in vernal.datasource.url'],
      [withoutLogin(url), { settings: login }, 'DATABASE_LOGIN_REFUSED', 'in vernal.datasource.password'],
      [url.replace(`:${password}`, ''), {}, 'DATABASE_LOGIN_REFUSED', 'Set vernal.datasource.username'],
      [`${url}_typo`, {}, 'DATABASE_NOT_FOUND', '_typo'],
      [url.replace(`:${port}`, `:${closed}`), {}, 'DATABASE_UNREACHABLE', `127.0.0.1:${closed}`, 'ECONNREFUSED'],
      [`${url}?sslmode=require`, {}, 'DATABASE_UNREACHABLE', /SSL|secure/],
      [`${url}?useSSL=true`, {}, 'DATABASE_UNREACHABLE', /SSL|secure/],
      [
        url,
        { packages: ['@vernal/starter-sql'] },
        'DATABASE_DRIVER_MISSING',
        `install ${isPostgres ? 'pg' : 'mysql2'}`,
      ],
    ]) {
      const { message, cause } = await assertFailure(open(address, options), code, ...texts)
      assertLacks(`${message}${cause?.stack}${JSON.stringify(logs)}`, password, 'wrong-password')
    }
  })

  test('a parameter that nothing reads is named in a warning', async () => {
    await open(`${await database.newUrl()}?rewriteBatchedStatements=true`)
    assert.deepEqual(warnings(), ['Nothing reads these parameters of vernal.datasource.url: rewriteBatchedStatements'])
  })

  test('the pool has at most max-size connections, and a query waits connection-timeout for one', async () => {
    const settings = { 'datasource.pool.max-size': 2, 'datasource.pool.connection-timeout': '1500ms' }
    const { column, db } = await open(await database.newUrl(), { settings })
    const ids = await Promise.all(Array.from({ length: 20 }, () => column(connectionId)))
    assert.ok(new Set(ids.flat()).size <= 2)
    const held = await Promise.all([1, 2].map(() => db.startTransaction().execute()))
    await assert.rejects(column('select 1'), /within 1500ms \(vernal.datasource.pool.connection-timeout\)/)
    await Promise.all(held.map((trx) => trx.rollback().execute()))
    assert.deepEqual(await column('select 1'), [1])
  })

  test('a connection is closed after idle-timeout', async () => {
    const url = await database.newUrl()
    const { column } = await open(url, { settings: { 'datasource.pool.idle-timeout': '100ms' } })
    const [id] = await column(connectionId)
    const watcher = await open(url)
    const all = isPostgres ? 'select pid from pg_stat_activity' : 'select id from information_schema.processlist'
    await eventually(async () => !(await watcher.column(all)).includes(id))
    assert.notDeepEqual(await column(connectionId), [id])
  })

  test('a connection is replaced after max-lifetime, busy or idle, but not in a transaction', async () => {
    const url = await database.newUrl()
    const { column, transact } = await open(url, { settings: { 'datasource.hikari.max-lifetime': 300 } })
    const [first] = await column(connectionId)
    await eventually(async () => (await column(connectionId))[0] !== first)
    const [before, after] = await transact(async () => [
      await column(connectionId),
      await setTimeout(400).then(() => column(connectionId)),
    ])
    assert.deepEqual(after, before)
    const [idle] = await column(connectionId)
    assert.notEqual(idle, before[0])
    const watcher = await open(url)
    const all = isPostgres ? 'select pid from pg_stat_activity' : 'select id from information_schema.processlist'
    await eventually(async () => !(await watcher.column(all)).includes(idle))
  })

  test('a Unix socket can be named', async () => {
    const url = await database.newUrl()
    const [path] = await (await open(url)).column(isPostgres ? 'show unix_socket_directories' : 'select @@socket')
    const { column } = await open(`${url}?${isPostgres ? 'host' : 'socketPath'}=${path}`.replace('127.0.0.1', ''))
    const address = isPostgres
      ? 'select inet_client_addr()'
      : 'select host from information_schema.processlist where id = connection_id()'
    assert.deepEqual(await column(address), [isPostgres ? null : 'localhost'])
  })
}, SERVERS)

describe('postgresql parameters', POSTGRES.needs, () => {
  test('the schema, the name and options reach the server', async () => {
    const url = await POSTGRES.newUrl()
    const address = `${url}?currentSchema=shop&ApplicationName=till&options=-c%20lock_timeout=7s`
    await assertFailure(open(address, { files: NOTES }), 'DATABASE_NOT_FOUND', 'currentSchema')
    await (await open(url)).query('create schema shop')
    const { query, column } = await open(address, { files: NOTES })
    assert.deepEqual(await query('select * from shop.note'), [])
    assert.deepEqual([await column('show application_name'), await column('show lock_timeout')], [['till'], ['7s']])
  })

  test('each sslmode checks what it promises', async () => {
    const url = await POSTGRES.newUrl()
    const admin = await open(url)
    const [cwd] = await admin.column('show data_directory')
    const request = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=other.test -keyout server.key -out server.crt'
    execFileSync('openssl', request.split(' '), { cwd, stdio: 'ignore' })
    chownSync(join(cwd, 'server.key'), statSync(cwd).uid, statSync(cwd).gid)
    await admin.query("alter system set ssl_ca_file = 'server.crt'")
    await admin.query('alter system set ssl = on')
    await admin.query('select pg_reload_conf()')
    await eventually(async () => (await admin.column('show ssl'))[0] === 'on')

    const isEncrypted = async (parameters) =>
      (await (await open(`${url}?${parameters}`)).column('select ssl from pg_stat_ssl where pid = pg_backend_pid()'))[0]
    const authority = `sslrootcert=${join(cwd, 'server.crt')}`
    assert.equal(await isEncrypted('sslmode=disable'), false)
    assert.equal(await isEncrypted('sslmode=require'), true)
    assert.equal(await isEncrypted(`sslmode=verify-ca&${authority}`), true)
    const client = await open(`${url}?sslmode=require&sslcert=${cwd}/server.crt&sslkey=${cwd}/server.key`)
    assert.deepEqual(await client.column('select client_dn from pg_stat_ssl where pid = pg_backend_pid()'), [
      '/CN=other.test',
    ])
    writeFileSync(
      join(cwd, 'pg_hba.conf'),
      `local all all trust\nhostssl all all all scram-sha-256\nhostnossl ${new URL(url).pathname.slice(1)} all all reject\nhost all all all scram-sha-256\n`,
    )
    await admin.query('select pg_reload_conf()')
    await eventually(() => isEncrypted('').then(() => false, Boolean))
    await assertFailure(isEncrypted(''), 'DATABASE_TLS_REQUIRED', 'without TLS', 'sslmode=verify-full')
    for (const parameters of ['sslmode=verify-ca', 'ssl=true'])
      await assertFailure(isEncrypted(parameters), 'DATABASE_UNREACHABLE', /self.signed/)
    await assertFailure(isEncrypted(`sslmode=verify-full&${authority}`), 'DATABASE_UNREACHABLE', 'does not match')
  })
})

describe('mysql values', MARIADB.needs, () => {
  test('dates are written in the time zone of the URL', async () => {
    const url = await MARIADB.newUrl()
    for (const [zone, text] of [
      ['UTC', '2026-01-01 00:00:00.000'],
      ['GMT%2B8', '2026-01-01 08:00:00.000'],
      ['+05:30', '2026-01-01 05:30:00.000'],
    ]) {
      const { db } = await open(`${url}?serverTimezone=${zone}`)
      assert.deepEqual((await sql`select ${new Date('2026-01-01')} as a`.execute(db)).rows, [{ a: text }])
    }
  })

  test('a quoted value stays a value under NO_BACKSLASH_ESCAPES', async () => {
    const { db, query } = await open(await MARIADB.newUrl(), { settings: { 'datasource.pool.max-size': 1 } })
    await query("set sql_mode = 'NO_BACKSLASH_ESCAPES'")
    for (const text of ["' or '1'='1' -- ", "a\\'b", 'a\nb'])
      assert.deepEqual((await sql`select ${text} as a`.execute(db)).rows, [{ a: text }])
  })

  test('a mysql2 that would escape wrongly there is refused before it connects', async () => {
    const cwd = sandbox({
      'package.json': { dependencies: { '@vernal/starter-sql': '*', mysql2: '*' } },
      'main.js': "await (await import('vernal')).run()",
      'node_modules/mysql2/package.json': { name: 'mysql2', version: '3.9.0' },
      'node_modules/mysql2/index.js': '',
    })
    for (const name of ['package.json', 'dist'])
      cpSync(join(checkout, 'starters/sql', name), join(cwd, 'node_modules/@vernal/starter-sql', name), {
        recursive: true,
      })
    link(cwd, 'kysely')
    const { code, stderr } = await launch(
      process.execPath,
      ['main.js', `--vernal.datasource.url=${await MARIADB.newUrl()}`],
      { cwd },
    ).ended
    assert.equal(code, 1)
    assert.match(stderr, /DATABASE_DRIVER_TOO_OLD.*mysql2 3\.9\.0 escapes.*3\.25\.0 or later/s)
  })

  test("an error does not carry the statement's values", async () => {
    const { db } = await open(await MARIADB.newUrl())
    const error = await sql`insert into nowhere values (${'hunter2'})`.execute(db).catch((thrown) => thrown)
    assert.equal(error.code, 'ER_NO_SUCH_TABLE')
    assertLacks(inspect(error), 'hunter2')
  })

  test('an object is refused, a big number keeps its digits, and rows can be streamed', async () => {
    const { db, add, column } = await open(await MARIADB.newUrl(), { files: NOTES })
    await add(1)
    await assert.rejects(sql`select id from note where id = ${{ id: 1 }}`.execute(db), /id, which is no JSON column/)
    assert.deepEqual((await sql`select id from note where id in (${[1, 2]})`.execute(db)).rows, [{ id: 1 }])
    assert.deepEqual(await column('select 9007199254740993'), ['9007199254740993'])
    const rows = []
    for await (const row of db.selectFrom('note').selectAll().stream()) rows.push(row)
    assert.deepEqual(rows, [{ id: 1 }])
  })
})

test('a URL that cannot be used is refused with the reason, and is not quoted', async () => {
  const server = `127.0.0.1:${await freePort()}`
  for (const [url, reason] of [
    ['jdbc:h2:mem:hunter2', 'set no URL'],
    ['data/hunter2.db', 'not for PostgreSQL'],
    [`postgres://me:hunter2/x@${server}/shop`, 'well-formed'],
    [`postgres://me:hunter2#x@${server}/shop`, 'well-formed'],
    [`postgres://${server}?hunter2@${server}/shop`, 'well-formed'],
    [`postgres://me:hunter2%@${server}/shop`, 'no valid escape'],
    [`postgres://${server},${server}/shop`, 'one host'],
    ['postgres://127.0.0.1:99999/shop', 'port'],
    [`postgres://${server}/shop?sslmode=prefer`, 'sslmode=disable, require'],
    [`postgres://${server}/shop?ssl=hunter2`, 'neither true nor false'],
    [`postgres://${server}/shop?sslrootcert=none.pem`, 'ENOENT'],
    [`mysql://${server}/shop?trustCertificateKeyStorePassword=hunter2`, 'TLS parameter trustCertificateKeyStore'],
    [`mysql://${server}/shop?serverTimezone=Mars/Olympus`, 'time zone'],
    [`mysql://${server}/shop?sslMode=VERIFY_IDENTITY`, 'IP address'],
    [`mysql://${server}`, 'names no database'],
    ['sqlite:a.db?mode=ro', 'no parameters'],
  ]) {
    const files = { 'config/application.properties': `\nspring.datasource.url=${url}` }
    const { message } = await assertFailure(open(undefined, { files }), 'INVALID_DATABASE_URL', reason, 'properties:2')
    assertLacks(message, 'hunter2')
  }
})
