import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Kysely, Transactional } from '@vernal/starter-sql'
import { PathVariable, PostMapping, RestController } from '@vernal/starter-web'
import { assertFailure, assertHas } from '../../../test/support/boot.js'
import { serve } from '../../web/test/serve.js'
import { eventually, flagsOf, NOTES, onEach, open, PACKAGES, SERVERS } from './databases.js'

const SHORT = { 'datasource.query-timeout': '1s', 'datasource.pool.connection-timeout': '2s' }

@RestController()
class NoteController {
  constructor(readonly db: Kysely<unknown>) {}

  @PostMapping('/notes/{id}')
  @Transactional()
  async add(@PathVariable('id') id: number) {
    await this.db.insertInto('note').values({ id }).execute()
    return { id }
  }
}

onEach((database) => {
  async function serveNotes(settings) {
    const url = await database.newUrl()
    const send = await serve([NoteController], {
      files: NOTES,
      packages: [...PACKAGES, '@vernal/starter-actuator'],
      args: [...flagsOf({ 'datasource.url': url, ...settings }), '--server.error.include-message=always'],
    })
    const add = (id) => send(`/notes/${id}`, { method: 'POST' })
    const statuses = async (...ids) =>
      (await Promise.all([send('/actuator/health'), ...ids.map(add)])).map(({ status }) => status)
    return { url, add, statuses }
  }

  test('a stopped server gives 503 and errors without any wait, and both recover', async () => {
    const server = await database.server()
    // With limits longer than the test's own, an answer cannot have come from a timeout.
    const { url, statuses } = await serveNotes({
      'datasource.query-timeout': '1h',
      'datasource.pool.connection-timeout': '1h',
    })
    assert.deepEqual(await statuses(1, 2, 3), [200, 200, 200, 200])
    await server.stop()
    const many = Array.from({ length: 30 }, (_, index) => 100 + index)
    const whileDown = await statuses(...many).finally(server.start)
    assert.deepEqual(whileDown, [503, ...many.map(() => 500)])
    assert.deepEqual(await statuses(4, 5), [200, 200, 200])
    assert.deepEqual(await (await open(url)).notes(), [1, 2, 3, 4, 5])
  })

  test('a frozen server gives 503 and errors at the timeouts, and both recover', async (t) => {
    const server = await database.server()
    const { url, add, statuses } = await serveNotes({ ...SHORT, 'datasource.pool.max-size': 1 })
    assert.deepEqual(await statuses(1), [200, 200])
    server.freeze()
    t.after(server.thaw)
    assertHas((await add(2)).json.message, 'did not answer within 1s')
    assertHas((await add(3)).json.message, 'connection became available within 2s')
    assert.deepEqual(await statuses(4, 5), [503, 500, 500])
    server.thaw()
    await eventually(async () => (await statuses())[0] === 200)
    assert.deepEqual(await statuses(6), [200, 200])
    assert.deepEqual(await (await open(url)).notes(), [1, 6])
  })

  test('a frozen server holds up neither start-up nor shutdown', async (t) => {
    const server = await database.server()
    const url = await database.newUrl()
    const { app } = await open(url, { settings: SHORT })
    server.freeze()
    t.after(server.thaw)
    await Promise.all([app.close(), assertFailure(open(url, { settings: SHORT }), 'DATABASE_UNREACHABLE', 'within 2s')])
  })

  test('a transaction whose server restarts between two statements writes nothing', async () => {
    const server = await database.server()
    const { transact, add, notes } = await open(await database.newUrl(), { files: NOTES })
    await assert.rejects(
      transact(async () => {
        await add(1)
        await server.stop()
        await server.start()
        await add(2)
      }),
      /connection/i,
    )
    assert.deepEqual(await notes(), [])
  })
}, SERVERS)
