import { DataAccessError, type DatabaseVendor, type Kysely, sql } from '@vernal/starter-sql'
import { refuseUnknownOptions } from 'vernal'
import { changedInput } from '../errors.js'
import { requireCount } from '../options.js'
import type { ItemReader, ReadItem } from './item-reader.js'
import { digestOf } from './replay.js'
import { badKey, beyond, exactText, type Fragment, type KeyPart, keyPart, vendorOf } from './sql-keys.js'

/** A Kysely select, or one that is written with `sql`. */
type Query<Row> = Fragment<Row> | { execute(): Promise<Row[]>; toOperationNode(): object }
type AnyRow = Record<string, unknown>

/** Options of `sqlReader()`. */
export interface SqlReaderOptions<Row> {
  /** The selected column, or columns, that are unique and never null. Rows come in their order. */
  readonly key: (keyof Row & string) | readonly (keyof Row & string)[]
  /** How many rows one query fetches. The default is 1,000. */
  readonly pageSize?: number
}

interface Position {
  readonly query: string
  readonly after: readonly KeyPart[]
  /** The highest key when the step began. Without it, a writer that adds to the same table would feed itself. */
  readonly last: readonly KeyPart[]
}

/** Reads the rows of a query in pages, each of which starts after the key that the one before ended with. */
export function sqlReader<DB, Row>(
  db: Kysely<DB>,
  query: Query<Row>,
  options: SqlReaderOptions<NoInfer<Row>>,
): ItemReader<Row> {
  refuseUnknownOptions(options, ['key', 'pageSize'], 'sqlReader()')
  const { key, pageSize = 1000 } = options
  const names = [key ?? []].flat() as string[]
  if (names.length === 0) throw new TypeError('sqlReader() needs a key: the column that is unique and never null.')
  requireCount('pageSize', pageSize, 1)
  const node: { kind?: string; orderBy?: unknown; limit?: unknown; offset?: unknown } = query.toOperationNode()
  // A limit would be applied anew for each page, to rows that the writer may have changed.
  if (node.orderBy || node.limit || node.offset)
    throw new TypeError('sqlReader() sorts and pages by its key. Take orderBy(), limit() and offset() out.')
  const source = node.kind === 'RawNode' ? sql`(${query})` : sql`${query}`
  const pages = new Pages(db as Kysely<unknown>, source, names)

  return {
    async *read(position: Position | undefined): AsyncIterable<ReadItem<Row>> {
      const digest = pages.digest()
      if (position && position.query !== digest)
        throw changedInput("The reader's query or key has changed since its checkpoint")
      await pages.refuseNulls()
      const last = position?.last ?? (await pages.highestKey())
      let after = position?.after
      while (last) {
        // One more than is used, so that a key that is repeated across two pages is seen.
        const rows = await pages.fetch(after, last, pageSize + 1)
        for (const { row, parts } of rows.slice(0, pageSize)) {
          after = parts
          yield { item: row as Row, position: { query: digest, after, last }, place: `the row ${pages.show(parts)}` }
        }
        if (rows.length <= pageSize) return
      }
    },
  }
}

class Pages {
  readonly #db: Kysely<unknown>
  readonly #vendor: DatabaseVendor
  readonly #source: Fragment
  readonly #names: readonly string[]
  readonly #columns: readonly Fragment[]
  readonly #texts: Fragment

  constructor(db: Kysely<unknown>, query: Fragment, names: readonly string[]) {
    this.#db = db
    this.#vendor = vendorOf(db)
    this.#source = sql`${query} as q`
    this.#names = names
    this.#columns = names.map((name) => sql`q.${sql.id(name)}`)
    this.#texts = sql.join(
      this.#columns.map((each, at) => sql`${exactText(each, this.#vendor)} as ${sql.id(textAt(at))}`),
    )
  }

  /** Dates are left out, since one that is reckoned from now differs in every run. */
  digest(): string {
    const { sql: text, parameters } = this.#source.compile(this.#db)
    const values = parameters.map((value) => (value instanceof Date ? '' : String(value)))
    return digestOf(JSON.stringify([this.#names, text, values]))
  }

  show(parts: readonly KeyPart[]): string {
    return `with ${parts.map(([, value], at) => `${this.#names[at]} ${value}`).join(' and ')}`
  }

  /** No comparison finds a null, so no page would have the row. */
  async refuseNulls(): Promise<void> {
    for (const [at, column] of this.#columns.entries()) {
      const nulls = await this.#rows(sql`select 1 as one from ${this.#source} where ${column} is null limit 1`)
      if (nulls.length > 0) throw badKey(this.#names[at] as string, 'is null in a row')
    }
  }

  async highestKey(): Promise<KeyPart[] | undefined> {
    const order = sql.join(this.#columns.map((column) => sql`${column} desc`))
    const [row] = await this.#rows(sql`select q.*, ${this.#texts} from ${this.#source} order by ${order} limit 1`)
    for (const [at, name] of this.#names.entries())
      if (this.#vendor === 'mysql' && typeof row?.[name] === 'string' && (await this.#isEnum(this.#columns[at])))
        throw badKey(name, 'is sorted in one way and compared in another, as an enum is')
    return row && this.#split(row).parts
  }

  async fetch(
    after: readonly KeyPart[] | undefined,
    last: readonly KeyPart[],
    limit: number,
  ): Promise<{ row: AnyRow; parts: KeyPart[] }[]> {
    const order = sql.join(this.#columns)
    const start = after ? sql`and ${beyond(this.#columns, 'after', after)}` : sql``
    const page = sql`select * from ${this.#source} where ${beyond(this.#columns, 'up to', last)} ${start}
      order by ${order} limit ${sql.lit(limit)}`
    // Only the database knows which keys are equal: to MySQL, a and A are.
    const rows = await this.#rows(sql`select q.*, ${this.#texts}, rank() over (order by ${order}) as ${sql.id(RANK)}
      from (${page}) as q order by ${order}`)
    const ranks = new Set<unknown>()
    const keys = new Set([JSON.stringify(after)])
    return rows.map((each) => {
      const split = this.#split(each)
      if (ranks.size === ranks.add(each[RANK]).size || keys.size === keys.add(JSON.stringify(split.parts)).size)
        throw badKey(this.#names.join(', '), `is not unique: there is more than one row ${this.show(split.parts)}`)
      return split
    })
  }

  /** As a number, an enum is its place in the list. A type that cannot be added to is none. */
  async #isEnum(column: Fragment | undefined): Promise<boolean> {
    const probe = sql`select ${column} + 0 <> concat(${column}) + 0 as differs from ${this.#source} limit 1`
    const rows = await this.#rows(probe).catch((error) =>
      error instanceof DataAccessError ? Promise.reject(error) : [],
    )
    return Number(Object.values(rows[0] ?? {})[0]) === 1
  }

  #split(fetched: AnyRow): { row: AnyRow; parts: KeyPart[] } {
    const parts = this.#names.map((name, at) => keyPart(name, fetched[name], fetched[textAt(at)]))
    return { parts, row: Object.fromEntries(Object.entries(fetched).filter(([name]) => !name.startsWith(OURS))) }
  }

  async #rows(query: Fragment): Promise<AnyRow[]> {
    return (await query.execute(this.#db)).rows as AnyRow[]
  }
}

// Only small letters, which a plugin such as CamelCasePlugin gives back as they are.
const OURS = 'vernalkey'
const RANK = `${OURS}rank`
const textAt = (index: number): string => OURS + 'x'.repeat(index)
