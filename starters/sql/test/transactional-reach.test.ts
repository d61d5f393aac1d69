import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Kysely, Transactional } from '@vernal/starter-sql'
import { BeanPostProcessor, Component, PostConstruct } from 'vernal'
import { NOTES, onEach, open } from './databases.js'

function Wrapped(_target, _name, descriptor) {
  const method = descriptor.value
  descriptor.value = function (...args) {
    return method.apply(this, args)
  }
}

class Store {
  constructor(readonly db: Kysely<unknown>) {}

  async addAll(...ids) {
    for (const id of ids) await this.db.insertInto('note').values({ id }).execute()
  }
}

@Component()
@Transactional()
class Notes extends Store {
  constructor(db: Kysely<unknown>) {
    super(db)
  }

  @Wrapped
  async addWrapped(...ids): Promise<void> {
    for (const id of ids) await this.db.insertInto('note').values({ id }).execute()
  }

  @PostConstruct()
  seed() {
    return this.addAll(7, 7).catch(() => undefined)
  }
}

@Component()
@Transactional({ readOnly: true })
class Reports extends Store {
  constructor(db: Kysely<unknown>) {
    super(db)
  }
}

@Component()
class Auditor extends BeanPostProcessor {
  constructor(readonly notes: Notes) {
    super()
  }
}

onEach((database) => {
  test('a class covers inherited and wrapped methods, on a bean that a post-processor depends on too', async () => {
    for (const components of [[Notes], [Auditor, Notes]]) {
      const { app, notes } = await open(await database.newUrl(), { files: NOTES, components })
      await assert.rejects(app.get(Notes).addAll(1, 1))
      await assert.rejects(app.get(Notes).addWrapped(2, 2))
      assert.deepEqual(await notes(), [])
    }
  })
})

test("the class's options reach inherited methods in edition 2", async () => {
  const addIn = async (edition) =>
    (await open(undefined, { files: NOTES, components: [Reports], edition })).app.get(Reports).addAll(1)
  await addIn(1)
  await assert.rejects(addIn(2), /readonly/)
})
