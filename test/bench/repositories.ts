// A repository against plain TypeORM with its own pg pool, on one PostgreSQL database, in one process.
import assert from 'node:assert/strict'
import { join } from 'node:path'
import { PageRequest, Sort } from '@vernal/starter-orm'
import { DataSource, EntitySchema } from 'typeorm'
import { createApplication } from 'vernal'
import { startPostgres } from '../support/services.js'
import { count } from './choices.js'
import { compiled } from './compiled.js'
import { median, spread } from './statistics.js'

const ROUNDS = count('ROUNDS', 21)
const CALLERS = 10
const ROWS = 1000

const SOURCE = `
import { Column, CrudRepository, Entity, PrimaryGeneratedColumn } from '@vernal/starter-orm'
import { type Integer, Repository } from 'vernal'
@Entity()
export class Book {
  @PrimaryGeneratedColumn({ type: 'integer' }) id!: number
  @Column() title!: string
  @Column() note: string | null = null
  @Column('integer') pages!: Integer
  @Column() inPrint!: boolean
  @Column() added!: Date
}
@Repository()
export abstract class Books extends CrudRepository<Book> {}`

class Book {}
const columns = {
  id: { type: 'integer', primary: true, generated: true },
  title: { type: 'text' },
  note: { type: 'text', nullable: true },
  pages: { type: 'integer' },
  inPrint: { type: 'boolean', name: 'in_print' },
  added: { type: 'timestamptz' },
}

const server = await startPostgres()
const url = await server.newDatabase()
const root = compiled({ 'src/books.ts': SOURCE, 'config/application.yml': '' }, [
  '@vernal/starter-orm',
  '@vernal/starter-sql',
  'pg',
])
const args = [`--vernal.datasource.url=${url}`, '--vernal.orm.ddl-auto=create', '--logging.level.root=warn']
const app = await createApplication({ root, scan: join(root, 'dist'), args })
const books = app.get('books')
const rows = Array.from({ length: ROWS }, (_, at) => ({ title: `Book ${at}`, pages: at, inPrint: at % 2 === 0 }))
await books.saveAll(rows.map((row) => ({ ...row, added: new Date() })))
const entities = [new EntitySchema({ name: 'Book', target: Book, tableName: 'book', columns })]
const source = await new DataSource({ type: 'postgres', url, entities, poolSize: 10 }).initialize()
const plain = source.getRepository(Book)

const CASES = {
  findById: {
    calls: 2000,
    // findOneBy is TypeORM's usual way, and adds a limit.
    typeorm: (at) => plain.findOneBy({ id: (at % ROWS) + 1 }),
    vernal: (at) => books.findById((at % ROWS) + 1),
  },
  'a page of 20': {
    calls: 600,
    typeorm: (at) => plain.findAndCount({ order: { pages: 'DESC', id: 'ASC' }, skip: (at % 40) * 20, take: 20 }),
    vernal: async (at) => {
      const { content, totalElements } = await books.findAll(PageRequest.of(at % 40, 20, Sort.by('pages').descending()))
      return [content, totalElements]
    },
  },
}

/** Microseconds for one call: of this process's CPU, and of the clock. */
async function time(call, calls) {
  let next = 0
  const [cpu, clock] = [process.cpuUsage(), performance.now()]
  await Promise.all(
    Array.from({ length: CALLERS }, async () => {
      while (next < calls) await call(next++)
    }),
  )
  const { user, system } = process.cpuUsage(cpu)
  return { cpu: (user + system) / calls, clock: ((performance.now() - clock) * 1000) / calls }
}

for (const [name, { calls, ...sides }] of Object.entries(CASES)) {
  assert.equal(JSON.stringify(await sides.vernal(3)), JSON.stringify(await sides.typeorm(3)))
  const rounds = []
  // The first three warm up.
  for (let round = -3; round < ROUNDS; round++) {
    const times = {}
    for (const side of round % 2 ? ['vernal', 'typeorm'] : ['typeorm', 'vernal'])
      times[side] = await time(sides[side], calls)
    if (round >= 0) rounds.push(times)
  }
  const ratio = (by) => spread(rounds.map(({ typeorm, vernal }) => typeorm[by] / vernal[by]))
  const micros = (side) => `${side} ${median(rounds.map((times) => times[side].cpu)).toFixed(0)} µs`
  console.log(
    `${name}: ${ratio('cpu')} by CPU, ${ratio('clock')} by the clock; ${micros('typeorm')}, ${micros('vernal')}`,
  )
}

await Promise.all([app.close(), source.destroy()])
await server.stop()
