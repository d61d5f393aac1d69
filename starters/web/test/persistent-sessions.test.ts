import assert from 'node:assert/strict'
import { existsSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { SessionStore } from '@vernal/starter-web'
import { Duration } from 'vernal'
import { assertHas, boot, warnings } from '../../../test/support/boot.js'
import { sandbox } from '../../../test/support/sandbox.js'

const FILE = 'kept/sessions.json'
const HOUR = Duration.ofHours(1)
/** Version 1, with the session "a" that expires in 2100. Every later release must read it. */
const STORED =
  '{"version":1,"sessions":"/w9BAUECIgFhbyIEZGF0YW8iBHVzZXIiA2FkYSIFc2luY2VEAAAAAAAAAAB7AiIJZXhwaXJlc0F0TgAAwB5m2Y1CewIkAAIkAAE="}'

async function start(root, persistent = true) {
  const app = await boot([], {
    root,
    args: [`--server.servlet.session.persistent=${persistent}`, '--server.session.store-dir=kept'],
  })
  return { app, store: app.get(SessionStore) }
}
const folderWith = (files) => sandbox(files, ['@vernal/starter-web'])

test('sessions that are plain data outlast a restart, in a file that only the user can read', async () => {
  class Basket {}
  const [root, data] = [folderWith({}), { at: new Date(5), items: new Map([['ink', 2n]]) }]
  const first = await start(root)
  first.store.save('plain', data, HOUR, true)
  first.store.save('brief', data, Duration.ofMillis(0), true)
  first.store.save('instance', { ...data, basket: [new Basket()] }, HOUR, true)
  await first.app.close()
  assertHas(String(warnings()), 'only plain data', '["basket"]')
  assert.equal(statSync(join(root, FILE)).mode & 0o777, 0o600)
  assert.equal(JSON.parse(readFileSync(join(root, FILE), 'utf8')).version, 1)

  assert.equal((await start(root, false)).store.load('plain', HOUR), undefined)
  const { store } = await start(root)
  assert.deepEqual(
    ['plain', 'brief', 'instance'].map((id) => store.load(id, HOUR)),
    [data, undefined, undefined],
  )
  // So a sign-out from now on cannot be undone by a kill.
  assert.equal(existsSync(join(root, FILE)), false)
})

test('version 1 is read, and a newer or damaged file is reported', async () => {
  assert.deepEqual((await start(folderWith({ [FILE]: STORED }))).store.load('a', HOUR), {
    user: 'ada',
    since: new Date(0),
  })
  for (const text of [STORED.replace('1', '2'), STORED.slice(0, 40)])
    assert.equal((await start(folderWith({ [FILE]: text }))).store.load('a', HOUR), undefined)
  assertHas(String(warnings()), 'in version 2', 'are damaged')
})
