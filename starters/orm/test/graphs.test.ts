import assert from 'node:assert/strict'
import { test } from 'node:test'
import { EntityManager } from '@vernal/starter-orm'
import { testApplication } from '@vernal/starter-test'
import { closeAfterTest } from '../../../test/support/boot.js'
import { recorded, sources } from '../../../test/support/recorded.js'
import { open } from '../../sql/test/databases.js'
import { ORM, onEach } from './library.js'

const FORM = `<form th:object="\${owner}"><select th:field="*{pets[0].kind}"><option th:each="k : \${kinds}" th:value="\${k.id}"></option></select>
<input type="checkbox" th:each="k : \${kinds}" th:field="*{likes}" th:value="\${k.id}"></form>`
const building = recorded(
  {
    ...sources('starters/orm/test/clinic/clinic.ts', 'starters/orm/test/clinic/forms.ts'),
    'resources/templates/owner.html': FORM,
    'resources/data.sql': "insert into kind (name) values ('cat'), ('dog'); insert into node (parent_id) values (null)",
  },
  [...ORM, '@vernal/starter-web', '@vernal/starter-thymeleaf'],
)
const PETS = 'select name from pet order by id'
const fail = () => Promise.reject(new Error('undo'))

async function clinic(database) {
  const { options, load } = await building
  const opened = await open(await database.newUrl(), {
    ...options,
    settings: { 'orm.ddl-auto': 'create', 'sql.init.mode': 'always' },
  })
  const [owners, pets, kinds, nodes] = ['owners', 'pets', 'kinds', 'nodes'].map((name) => opened.app.get(name))
  const [cat, dog] = await kinds.findAll()
  const { id } = await owners.save({ name: 'Ada', likes: [cat], pets: [{ name: 'Rex', visits: [{}] }] })
  return { ...opened, ...(await load('clinic.js')), owners, pets, nodes, cat, dog, ada: await owners.getById(id) }
}

onEach((database) => {
  test('a new child gets its defaults, and its parent although it starts with null', async () => {
    const { ada, owners, Pet } = await clinic(database)
    assert.ok((await owners.save({ name: 'Bob', pets: [{ name: 'Tom' }] })).pets[0] instanceof Pet)
    assert.deepEqual(
      ada.pets.map(({ name, visits }) => [name, visits[0].reason]),
      [['Rex', 'check-up']],
    )
  })

  test("saving an entity undoes nobody else's changes", async () => {
    const { ada, owners, pets, dog, query, column } = await clinic(database)
    await pets.save({ name: 'Tom', owner: { id: ada.id } })
    await pets.save({ id: ada.pets[0].id, name: 'Max', kindId: dog.id, facts: { age: 3 } })
    await query('update owner_likes set kind_id = 2')
    await owners.save(Object.assign(ada, { name: 'Ada L.' }))
    const {
      name,
      likes,
      pets: [max],
    } = await owners.getById(ada.id)
    assert.deepEqual(
      [name, likes, max.kind, max.facts, await column(PETS)],
      ['Ada L.', [dog], dog, { age: 3 }, ['Max', 'Tom']],
    )
    ada.pets[0].facts.age = 4
    await owners.save(ada)
    assert.deepEqual([(await pets.getById(max.id)).facts, await column(PETS)], [{ age: 4 }, ['Max', 'Tom']])
  })

  test('what a query has left out of a collection is no orphan, and nor is what an unread entity lacks', async () => {
    const { app, ada, owners, pets, Owner, column } = await clinic(database)
    await pets.save({ name: 'Tom', owner: ada })
    const query = app.get(EntityManager).createQueryBuilder(Owner, 'o').innerJoinAndSelect('o.pets', 'p')
    const { id, version } = await owners.save(
      Object.assign(await query.where("p.name = 'Tom'").getOne(), { name: 'A' }),
    )
    await assert.rejects(
      owners.save(Object.assign(new Owner(), { id, version, name: 'B' })),
      /empty pets would remove 2/,
    )
    assert.deepEqual(await column(PETS), ['Rex', 'Tom'])
    await owners.save({ id, pets: [], likes: [] })
    assert.deepEqual(
      [await column(PETS), await column('select id from visit'), await column('select kind_id from owner_likes')],
      [[], [], []],
    )
  })

  test('a change is written again after its transaction was rolled back', async () => {
    const { ada, pets, dog, transact, column } = await clinic(database)
    const rex = Object.assign(await pets.getById(ada.pets[0].id), { name: 'Max', kind: dog, visits: [] })
    await assert.rejects(
      transact(() => pets.save(rex).then(fail)),
      /undo/,
    )
    assert.deepEqual(await column(PETS), ['Rex'])
    await pets.save(rex)
    const { name, kind, visits } = await pets.getById(rex.id)
    assert.deepEqual([name, kind, visits], ['Max', dog, []])
    await pets.save(Object.assign(rex, { name: 'Rex', kind: null }))
    assert.deepEqual([await column(PETS), await column('select kind_id from pet')], [['Rex'], [null]])
  })

  test('a child moves to another parent with all that it has', async () => {
    const { ada, owners } = await clinic(database)
    const bob = await owners.save({ name: 'Bob', pets: [{ name: 'Tom' }] })
    bob.pets.push(ada.pets.shift())
    await owners.saveAll([ada, bob])
    const stored = await owners.findAll()
    assert.deepEqual(
      stored.map((each) => each.pets.map(({ name, visits }) => [name, visits.length])),
      [
        [],
        [
          ['Rex', 1],
          ['Tom', 0],
        ],
      ],
    )
  })

  test('of a foreign key and its relation, the one that was set counts', async () => {
    const { pets, cat, dog } = await clinic(database)
    const pet = await pets.save({ name: 'Tom', kindId: cat.id })
    for (const [change, expected] of [
      [{}, cat],
      [{ kindId: dog.id }, dog],
      [{ kind: cat }, cat],
      [{ kindId: null }, null],
      [{ kind: dog }, dog],
      [{ kind: null }, null],
    ]) {
      await pets.save(Object.assign(pet, change))
      const stored = await pets.getById(pet.id)
      assert.deepEqual(
        [pet.kind, pet.kindId, stored.kind],
        [expected, expected?.id ?? null, expected],
        JSON.stringify(change),
      )
    }
  })

  test('an entity that is neither saved nor cascaded to is refused', async () => {
    const { ada, owners, pets, Kind } = await clinic(database)
    await assert.rejects(
      owners.save({ id: ada.id, likes: [new Kind()] }),
      /Owner.likes has a Kind that has not been saved.*cascade/,
    )
    await assert.rejects(pets.save({ name: 'Tom', kind: new Kind() }), /Pet.kind has a Kind/)
  })

  test('what has been saved once is not written again', async () => {
    const { owners, pets, Pet, column } = await clinic(database)
    const pet = Object.assign(new Pet(), { name: 'Tom', photo: Buffer.from('a') })
    const [first, second] = await owners.saveAll([{ name: 'A' }, { name: 'B' }])
    first.pets.push(Object.assign(pet, { owner: first }))
    await owners.save(first)
    second.pets.push(first.pets.pop())
    await owners.saveAll([first, second])
    await pets.save({ id: pet.id, name: 'Max', photo: Buffer.from('b') })
    await owners.save(second)
    assert.deepEqual(
      [(await pets.getById(pet.id)).photo, await column(`select name from pet where owner_id = ${second.id}`)],
      [Buffer.from('b'), ['Max']],
    )
    await pets.deleteById(pet.id)
    await owners.save(Object.assign(second, { name: 'C' }))
    assert.deepEqual(await column(PETS), ['Rex'])
  })

  test('after a rollback, new and versioned entities can be saved again', async () => {
    const { ada, owners, Owner, Pet, transact, column } = await clinic(database)
    const bob = Object.assign(new Owner(), { name: 'Bob', pets: [Object.assign(new Pet(), { name: 'Tom' })] })
    const save = () => owners.saveAll([Object.assign(ada, { name: 'Ada L.' }), bob])
    await assert.rejects(
      transact(() => transact(save, { propagation: 'nested' }).then(fail)),
      /undo/,
    )
    assert.deepEqual([ada.version, bob.id, bob.version], [1, undefined, undefined])
    await save()
    assert.deepEqual(
      [await column('select name from owner order by id'), await column(PETS)],
      [
        ['Ada L.', 'Bob'],
        ['Rex', 'Tom'],
      ],
    )
  })

  test("a child whose id has its parent's is replaced in place, and cannot move", async () => {
    const { ada, owners, column } = await clinic(database)
    await owners.save({ id: ada.id, ratings: [{ topic: 'a' }, { topic: 'b' }] })
    const saved = await owners.save({ id: ada.id, ratings: [{ topic: 'b', stars: 5 }, { topic: 'c' }] })
    const bob = await owners.save({ name: 'Bob', ratings: [{ topic: 'x', stars: 1 }] })
    bob.ratings.push(saved.ratings.pop())
    await assert.rejects(owners.saveAll([saved, bob]), /The id of a stored Rating cannot change/)
    assert.deepEqual(await column('select stars from rating order by topic'), [5, 3, 1])
  })

  test('a change to any copy of a row is saved, and two that differ are refused', async () => {
    const { ada, owners, cat, column } = await clinic(database)
    await owners.save({ id: ada.id, pets: ['a', 'b'].map((name) => ({ name, kind: cat })), likes: [cat, { ...cat }] })
    const owner = await owners.getById(ada.id)
    owner.pets[1].kind.name = 'lion'
    await owners.save(owner)
    assert.deepEqual([await column('select name from kind order by id'), owner.likes.length], [['lion', 'dog'], 1])
    for (const [at, { kind }] of owner.pets.entries()) kind.name = `kind ${at}`
    await assert.rejects(owners.save(owner), /two objects for one Kind/)
  })

  test('the side of a one-to-one that has no key is written only when it is changed', async () => {
    const { app, ada, owners, Owner, column } = await clinic(database)
    const CARDS = 'select owner_id from card order by id'
    await owners.save({ id: ada.id, card: {} })
    await owners.save(Object.assign(ada, { name: 'Ada L.' }))
    assert.deepEqual(await column(CARDS), [ada.id])
    await owners.save({ id: ada.id, card: {} })
    assert.deepEqual(await column(CARDS), [null, ada.id])
    const bare = await app.get(EntityManager).createQueryBuilder(Owner, 'o').getOne()
    await owners.save(Object.assign(bare, { card: null }))
    assert.deepEqual(await column(CARDS), [null, null])
  })

  test('what has moved out of an orphan or away by its own relation stays, as does what was not loaded', async () => {
    const { app, nodes, Node, column } = await clinic(database)
    const root = await nodes.save({ children: [{ children: [{}] }, {}] })
    const [middle, aside] = root.children
    const [leaf] = middle.children
    root.children = [leaf]
    await nodes.saveAll([root, Object.assign(aside, { parent: null })])
    const parents = () => column(`select parent_id from node where id >= ${root.id} order by parent_id is null`)
    assert.deepEqual(await parents(), [root.id, null, null])
    await nodes.save(Object.assign(await nodes.getById(root.id), { children: [new Node()] }))
    assert.deepEqual(await parents(), [root.id, root.id, null, null])
    await app.get(EntityManager).remove(await nodes.getById(root.id))
    assert.deepEqual(await parents(), [null])
  })

  test('a tree is saved and deleted whole, however deep', async () => {
    const { nodes, column } = await clinic(database)
    const tree = (depth) => ({ children: depth === 0 ? [] : [tree(depth - 1), tree(depth - 1)] })
    const [first] = await nodes.saveAll([tree(4), tree(2)])
    assert.equal((await column('select id from node where parent_id is null')).length, 3)
    await nodes.delete(first)
    assert.equal(await nodes.count(), 8)
    await nodes.deleteAll()
    assert.equal(await nodes.count(), 0)
  })
})

test('an entity is posted without what the database fills in, and a form shows relations by their ids', async () => {
  const app = closeAfterTest(await testApplication({ ...(await building).options, env: {} }))
  const post = async (path, init) => (await app.fetch(path, init)).json()
  await post('/owners', { json: { name: 'Ada', likes: [2], pets: [{ name: 'Rex', kind: 2 }] } })
  await post('/owners', { json: { name: 'Bob' } })
  const page = await (await app.fetch('/owners/1')).text()
  assert.deepEqual(
    page.match(/<(option|input)[^>]*(selected|checked)/g).map((tag) => /value="(\d)/.exec(tag)[1]),
    ['2', '2'],
  )

  const { pets } = await post('/owners/1/pets', { form: { name: 'Tom', kind: '1' } })
  assert.deepEqual(
    pets.map(({ id, name, kind }) => [id, name, kind.name]),
    [
      [1, 'Rex', 'dog'],
      [2, 'Tom', 'cat'],
    ],
  )
})

test('a slice has the tables of all entities, for data.sql', async () => {
  const { root, load } = await building
  const { Kinds } = await load('clinic.js')
  const app = closeAfterTest(await testApplication({ root, env: {}, components: [Kinds], starters: ['orm'] }))
  assert.deepEqual([await app.get(Kinds).count(), app.beans.some(({ name }) => name === 'owners')], [2, false])
})
