import assert from 'node:assert/strict'
import { test } from 'node:test'
import { DelegatingPasswordEncoder, UserDetailsService } from '@vernal/starter-security'
import { Kysely, sql } from '@vernal/starter-sql'
import { GetMapping, RestController } from '@vernal/starter-web'
import { Component } from 'vernal'
import { assertHas, warnings } from '../../../test/support/boot.js'
import { MARIADB, PACKAGES } from '../../sql/test/databases.js'
import { basic, secured, Users } from './secured.js'

@RestController()
class Site {
  @GetMapping('/')
  home() {
    return 'home'
  }
}

async function withUsers(known) {
  const http = await secured([Site, Users])
  http.app.get(Users).known = known
  return async (name, password) => (await http('/', { headers: basic(name, password) })).status
}

test("Spring's pbkdf2 and argon2 hashes are read", async () => {
  // Made by Python's hashlib and the argon2 command, with Spring Security's settings.
  const hashes = [
    '{pbkdf2}38206279746573215a1f94d352d76d090dedb4deefddb05c65c6323debe3360e1b58d1a53035c33c',
    '{pbkdf2@SpringSecurity_v5_8}7369787465656e2062797465732121214592aab9dc74cea5c56c7d90fdbff66aad0d8981311118c40f307a99a66fef88',
    '{argon2@SpringSecurity_v5_8}$argon2id$v=19$m=16384,t=2,p=1$c2l4dGVlbi1ieXRlLXNhbHQ$35Q85gV1YYveFHTzFaA5UpGLlXoHQEpOheA8yesbd44',
  ]
  const statusOf = await withUsers(Object.fromEntries(hashes.map((password, index) => [index, { password }])))
  for (const index of hashes.keys())
    assert.deepEqual([await statusOf(index, 'pässword'), await statusOf(index, 'password')], [200, 401], hashes[index])
})

test('only a flag that plainly means true lets a user in', async () => {
  const yes = [true, 1, 1n, '1', 'true', 'Y', Buffer.from([1]), undefined]
  const no = [false, 0, 0n, null, '', '0', 'false', 'N', 'f', Buffer.from([0])]
  const unclear = [2, 'disabled', Buffer.from([0, 1]), Buffer.from('true'), [1], {}, Promise.resolve(false)]
  const all = [...yes, ...no, ...unclear]
  const statusOf = await withUsers(
    Object.fromEntries(all.map((enabled, index) => [index, { password: '{noop}right', enabled }])),
  )
  for (const [index, flag] of all.entries())
    assert.equal(await statusOf(index, 'right'), index < yes.length ? 200 : 401, String(flag))
  assert.equal(warnings().length, unclear.length)
  assertHas(warnings()[0], '"enabled" is neither true nor false')
})

test("MySQL's BIT decides as it reads", MARIADB.needs, async () => {
  @Component()
  class Accounts extends UserDetailsService {
    constructor(readonly db: Kysely<unknown>) {
      super()
    }
    loadUserByUsername(username) {
      return this.db.selectFrom('account').selectAll().where('username', '=', username).executeTakeFirst()
    }
  }
  const http = await secured([Site, Accounts], {
    packages: PACKAGES,
    args: [`--vernal.datasource.url=${await MARIADB.newUrl()}`],
  })
  await sql`create table account (username text, password text, enabled bit)`.execute(http.app.get(Kysely))
  await sql`insert into account values ('on', '{noop}right', 1), ('off', '{noop}right', 0)`.execute(
    http.app.get(Kysely),
  )
  const statusOf = async (name) => (await http('/', { headers: basic(name, 'right') })).status
  assert.deepEqual([await statusOf('on'), await statusOf('off')], [200, 401])
})

test('a burst with one password shares its hash, also when the last match has expired', async (t) => {
  const statusOf = await withUsers({ ada: { password: await new DelegatingPasswordEncoder().encode('right') } })
  const checks = t.mock.method(DelegatingPasswordEncoder.prototype, 'matches')
  const burst = async (...login) => new Set(await Promise.all(Array.from({ length: 80 }, () => statusOf(...login))))
  assert.deepEqual([await burst('ada', 'right'), await burst('ada', 'right')], [new Set([200]), new Set([200])])
  assert.equal(checks.mock.callCount(), 1)
  const now = Date.now
  t.mock.method(Date, 'now', () => now() + 61_000)
  assert.deepEqual(await burst('ada', 'right'), new Set([200]))
  assert.equal(checks.mock.callCount(), 2)
  // A 503 for one of these and not the other would show which name exists.
  assert.deepEqual([await burst('ada', 'wrong'), await burst('nobody', 'wrong')], [new Set([401]), new Set([401])])
})
