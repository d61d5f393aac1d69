import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Column, CrudRepository, Entity, EntityManager, PrimaryGeneratedColumn } from '@vernal/starter-orm'
import { Repository } from 'vernal'
import { assertFailure, assertHas, boot, warnings } from '../../../test/support/boot.js'
import { vernal } from '../../../test/support/processes.js'
import { recorded } from '../../../test/support/recorded.js'
import { EDITION_2 } from '../../../test/support/sandbox.js'
import { LIBRARY, ORM } from './library.js'

const METHODS = [
  [
    'abstract findByTitel(t: string): Promise<Book[]>',
    'names Titel, which is no property of Book. Did you mean Title?',
  ],
  ['abstract findByAuthorNmaeIn(t: string[]): Promise<Book[]>', 'Did you mean AuthorName?'],
  ['abstract findByTitleStartWith(t: string): Promise<Book[]>', 'Did you mean TitleStartsWith?'],
  ['abstract findByTitleOrderByPgaesDesc(t: string): Promise<Book[]>', 'Did you mean Pages?'],
  ['abstract findByOrderByTagsName(): Promise<Book[]>', 'no single value'],
  ['abstract findByTitleAndPagesBetween(t: string, p: number): Promise<Book[]>', 'asks for 3', 'title, pages, pages'],
  ['abstract findByTitleAndPages(p: number, t: string): Promise<Book[]>', 'compares title with p'],
  ['abstract findByAuthor(id: number): Promise<Book[]>', 'put Id after'],
  ['abstract findByTitleIn(t: string): Promise<Book[]>', 'takes no array'],
  ['abstract findByPagesContaining(t: number): Promise<Book[]>', 'is not text'],
  ['abstract findByTagsNotContaining(t: object): Promise<Book[]>', 'is a relation'],
  ['abstract findByTitle(t: string): Book[]', 'does not return a promise'],
  ['abstract findByTitle(t: string): Promise<Author[]>', 'promise of Book'],
  ['abstract countByTitle(t: string): Promise<boolean>', 'promise of a number'],
  ['abstract findByTitle(t: string): Promise<Page<Book>>', 'takes no Pageable'],
  ['abstract deleteFirstByTitle(t: string): Promise<void>', 'First or Top'],
  ['abstract deleteBy(): Promise<void>', 'deleteAll()'],
  ['abstract everything(): Promise<Book[]>', 'its name is no query'],
  [
    "@Query('select * from book where title = :titel') abstract a: (title: string) => Promise<Book[]>",
    'Did you mean title?',
  ],
  [
    "@Query(`select * from book where title like '%:title%'`) abstract a: (title: string) => Promise<Book[]>",
    'outside any quotes',
  ],
  ["@Query('select * from book where title = ?1') abstract a: (title: string) => Promise<Book[]>", 'as in :title'],
  ["@Query('SELECT b FROM Book b') abstract a: () => Promise<Book[]>", 'JPQL'],
  [
    "@Query('select * from book b join author a on a.id = b.author_id') abstract a: () => Promise<Book[]>",
    'select b.*',
  ],
  ["@Query('select b.*, a.id from book b, author a') abstract a: () => Promise<Book[]>", 'several tables'],
  ["@Query('select * from book where author_id = :by') abstract a: (by: Author) => Promise<Book[]>", 'Take its id'],
  ["@Query('delete from book') abstract a: () => Promise<Book[]>", 'changes rows'],
  ["@Query('select title from book') abstract a: (p: Pageable) => Promise<Page<string>>", 'could overlap'],
  ["@Query('select 1') a!: () => Promise<number>", 'is not abstract'],
  ["@EntityGraph('author.boks') abstract findByTitle: (t: string) => Promise<Book[]>", 'Did you mean books?'],
]
const FIELDS = [
  ['@Column() author!: Author', 'instance of Author'],
  ['@Column() log: { at: Date }[] = []', 'instance of Date'],
  ["@Column('text') at!: Date", 'a column for text values'],
  ['@Column({ nullable: true }) note!: string', 'Add "| null"'],
  ['@Column({ transformer: { to: String, from: Number } }) count!: number', 'has a transformer'],
  ['@OneToMany() books: Book[] = []', 'needs a @ManyToOne in Book'],
  ['@ManyToOne() books: Book[] = []', 'is many-to-one, and its type is an array'],
  ['@ManyToOne() url!: URL', 'does not lead to an entity'],
  ["@ManyToOne(() => Author, 'boks') author!: Author", 'Author.boks'],
]
const SOURCE = `import { Column, CrudRepository, Entity, EntityGraph, ManyToMany, ManyToOne, OneToMany, type Page, type Pageable, PrimaryGeneratedColumn, Query, type Relation } from '@vernal/starter-orm'
import { Repository } from 'vernal'
import { Author, Book } from './entities.js'
${METHODS.map(([method], at) => `@Repository() export abstract class R${at} extends CrudRepository<Book> { ${method} }`).join('\n')}
${FIELDS.map(([field], at) => `@Entity() export class E${at} { @PrimaryGeneratedColumn() id!: number; ${field} }`).join('\n')}
@Repository() export abstract class Urls extends CrudRepository<URL> {}
@Entity() export class Idless { @Column() name!: string }
@Entity('book') export class Twin { @PrimaryGeneratedColumn() id!: number }
@Entity() export class Left { @PrimaryGeneratedColumn() id!: number; @ManyToMany() rights?: Right[] }
@Entity() export class Right { @PrimaryGeneratedColumn() id!: number; @ManyToMany() lefts?: Left[] }
@Entity() export class Owner { @PrimaryGeneratedColumn() id!: number; @OneToMany(() => Pet, (pet) => pet.owner) pets!: Pet[] }
@Entity() export class Pet { @PrimaryGeneratedColumn() id!: number; name!: string; @ManyToOne(() => Owner) owner!: Relation<Owner> }`

const building = recorded({ 'src/entities.ts': LIBRARY['src/entities.ts'], 'src/wrong.ts': SOURCE }, ORM)

async function start(...names) {
  const { root, load } = await building
  const classes = { ...(await load('entities.js')), ...(await load('wrong.js')) }
  return boot(
    names.map((name) => classes[name]),
    { root },
  )
}

test("a mistake in a repository's method stops start-up, with its line", async () => {
  for (const [at, [, ...expected]] of METHODS.entries()) {
    const { place = `wrong.ts:${at + 4}` } = await assertFailure(
      start(`R${at}`),
      'INVALID_REPOSITORY',
      `R${at}.`,
      ...expected,
    )
    assertHas(place, `wrong.ts:${at + 4}`)
  }
  await assertFailure(start('Urls'), 'INVALID_REPOSITORY', 'no entity')
})

test('a mistake in an entity stops start-up, with its line', async () => {
  for (const [at, [, expected]] of FIELDS.entries())
    await assertFailure(start(`E${at}`), 'INVALID_ENTITY', `E${at}.`, expected, `wrong.ts:${at + METHODS.length + 4}`)
  await assertFailure(start('Idless'), 'INVALID_ENTITY', 'primary column')
  await assertFailure(start('Twin', 'Book'), 'INVALID_ENTITY', 'both stored in the table book')
  await assertFailure(start('Left'), 'INVALID_ENTITY', '@JoinTable()')
})

test('a relation that is left out, although its type promises it, is warned of', async () => {
  const app = await start('Owner')
  assert.deepEqual(warnings(), [
    'Owner.pets.owner is not loaded, because it leads in a circle. Write Pet.owner with a "?", so that its type says so.',
    'Pet.name is not stored. Give it @Column(), or a "?" if that is meant.',
  ])
  assert.equal(app.get(EntityManager).dataSource.entityMetadatas.length, 2)
})

test('entities need recorded types and portable values', async () => {
  @Entity()
  class Plain {
    @PrimaryGeneratedColumn() id
    @Column() name
  }
  @Repository()
  class Plains extends CrudRepository<Plain> {}
  await assertFailure(boot([Plains], { packages: ORM }), 'TYPES_NOT_RECORDED', 'Plains', '"recordTypes": true')
  const { root, load } = await building
  const starting = boot([(await load('entities.js')).Tag], { root, args: ['--vernal.datasource.values=driver'] })
  await assertFailure(starting, 'INVALID_ENTITY', 'vernal.datasource.values=portable')
  for (const files of [{}, EDITION_2]) await boot([], { packages: ORM, files })
})

test("vernal explain shows each method's SQL, without connecting", async () => {
  const { root } = await recorded(LIBRARY, ORM)
  const { code, stdout } = await vernal(root, [
    'explain',
    'Books',
    '--vernal.datasource.url=postgres://127.0.0.1:1/none',
  ]).ended
  assert.equal(code, 0)
  assertHas(
    stdout,
    'It stores Book in the table book. Its statements for postgresql:',
    `existsByTitle()\n    SELECT 1 AS "found" FROM "book" "t0" WHERE "t0"."title" = :title LIMIT 1`,
    `WHERE "t0"."title" LIKE :title ESCAPE '!' ORDER BY "t0"."id" ASC LIMIT 20 OFFSET 20`,
    'lengthen()\n    update book set pages = pages + :more where in_print = :inPrint',
  )
})
