import assert from 'node:assert/strict'
import { test } from 'node:test'
import { setImmediate as tick } from 'node:timers/promises'
import {
  CamelCasePlugin,
  Kysely,
  Transactional,
  TransactionalEventListener,
  TransactionTemplate,
} from '@vernal/starter-sql'
import { ApplicationEventPublisher, Component, CurrentTransaction, Order, Primary } from 'vernal'
import { assertFailure, assertHas, logs, warnings } from '../../../test/support/boot.js'
import { NOTES, onEach, open } from './databases.js'

class Noted {
  constructor(readonly id) {}
}

@Component()
class Follower {
  heard = []
  constructor(
    readonly db: Kysely<unknown>,
    readonly transaction: CurrentTransaction,
  ) {}

  @TransactionalEventListener()
  @Order(1)
  fail({ id }: Noted) {
    if (id === 13) throw new RangeError('unlucky')
  }

  @TransactionalEventListener()
  hear({ id }: Noted) {
    this.heard.push([id, this.transaction.isActive()])
  }

  @TransactionalEventListener(Noted)
  @Transactional()
  async copy({ id }) {
    await this.db
      .insertInto('note')
      .values({ id: id + 100 })
      .execute()
  }
}

onEach((database) => {
  async function following() {
    const settings = { 'datasource.pool.max-size': 1 }
    const opened = await open(await database.newUrl(), { files: NOTES, components: [Follower], settings })
    const events = opened.app.get(ApplicationEventPublisher)
    const note = (id) => opened.add(id).then(() => events.publishEvent(new Noted(id)))
    return { ...opened, note, heard: opened.app.get(Follower).heard }
  }
  const undo = () => Promise.reject(new Error('undo'))

  test('a listener hears what was committed, afterwards and with the connection free, and nothing else', async () => {
    const { note, heard, transact, notes } = await following()
    await assert.rejects(transact(() => note(1).then(undo)))
    await transact(async () => {
      await transact(() => note(2))
      await transact(() => note(3), { propagation: 'nested' })
      await assert.rejects(transact(() => note(4).then(undo), { propagation: 'nested' }))
      assert.deepEqual(heard, [])
    })
    await assert.rejects(transact(() => transact(() => note(5), { propagation: 'nested' }).then(undo)))
    await note(6)
    assert.deepEqual(heard, [
      [2, false],
      [3, false],
      [6, false],
    ])
    assert.deepEqual(await notes(), [2, 3, 6, 102, 103, 106])
  })

  test("a listener follows Kysely's own transaction too, on a derived instance and with options", async () => {
    const { app, db, heard, notes } = await following()
    const publish = (id) => app.get(ApplicationEventPublisher).publishEvent(new Noted(id))
    const builder = () => db.withPlugin(new CamelCasePlugin()).withoutPlugins().withTables().transaction()
    let late
    const failing = builder().execute(async () => {
      await publish(1)
      late = tick().then(() => failing.catch(() => publish(2)))
      await undo()
    })
    await assert.rejects(failing, /undo/)
    await late
    const given = builder().setIsolationLevel('serializable').setAccessMode('read write')
    const result = await given.execute(async (trx) => {
      await trx.insertInto('note').values({ id: 3 }).execute()
      await publish(3)
      return [app.get(TransactionTemplate).isActive(), [...heard]]
    })
    assert.deepEqual([result, heard, await notes()], [[false, []], [[3, false]], [3, 103]])
  })

  test("a listener's failure is logged, and reaches neither the caller nor the other listeners", async () => {
    const { note, transact, notes } = await following()
    assert.equal(await transact(() => note(13).then(() => 'done')), 'done')
    assert.deepEqual(await notes(), [13, 113])
    assertHas(JSON.stringify(logs.filter(({ level }) => level === 'error')), 'is committed', 'unlucky')
  })
})

test('a template that cannot tell of commits stops start-up', async () => {
  @Component()
  @Primary()
  class Own extends TransactionTemplate {
    async execute(work) {
      return work()
    }
  }
  await assertFailure(
    open(undefined, { components: [Own, Follower] }),
    'INVALID_DECLARATION',
    'Own has no afterCommit()',
  )
})

test('a @Transactional() that has no effect is a warning in edition 1, and stops edition 2', async () => {
  const files = {
    'dist/by-hand.js': `import { Transactional } from '@vernal/starter-sql'
    export class ByHand { async save() {} }
    Transactional()(ByHand) // decorated`,
  }
  await open(undefined, { files, scan: 'dist' })
  assertHas(warnings().join(), '@Transactional() on ByHand has no effect: ByHand is not a bean')
  await assertFailure(open(undefined, { files, scan: 'dist', edition: 2 }), 'INEFFECTIVE_DECORATOR', 'ByHand')
})
