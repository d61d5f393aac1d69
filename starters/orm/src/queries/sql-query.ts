import { didYouMean } from 'vernal'
import type { Engine } from '../engine/engine.js'
import { outsideQuotes } from '../engine/named-parameters.js'
import { Mistake } from '../errors/mistake.js'
import { kindOf } from '../mapping/column-types.js'
import { classOf } from '../mapping/described.js'
import { isEntity } from '../mapping/relations.js'
import { readPage } from '../paging/page.js'
import { type Window, windowOf } from '../paging/pageable.js'
import type { Sort } from '../paging/sort.js'
import type { Finder } from './finder.js'
import { checkedOrders, isSortable, pathsAt, unsortable } from './paths.js'
import { type Row, rowReader } from './rows.js'
import type { PreparedMethod, Signature } from './signature.js'
import { SqlTemplate } from './sql-template.js'

type Parts = Pick<Engine, 'source' | 'vendor' | 'connection'>

const JPQL = /^\s*select\s+(?:distinct\s+)?(\w+)\s+from\s+\w+\s+(?:as\s+)?\1\b|^\s*from\s/i

/** The method that a `@Query` stands for. It has a `finder` if it returns entities. */
export function sqlQuery(
  written: string,
  signature: Signature,
  finder: Finder | undefined,
  engine: Parts,
): PreparedMethod {
  const { vendor, connection, source } = engine
  const { label, result, item } = signature
  if (JPQL.test(written))
    throw new Mistake(
      'has JPQL in its @Query, which takes SQL.',
      "Use the names of tables and columns: 'select * from book where …'.",
    )
  const entity = signature.values.find(({ type }) => isEntity(classOf(type)))
  if (entity) throw new Mistake(`takes an entity as ${entity.name}, which SQL cannot compare with.`, 'Take its id.')
  const text = written.trim().replace(/;$/, '')
  const template = new SqlTemplate(
    text,
    signature.values.map(({ name }) => name),
    vendor,
  )
  const words = outerWords(text, engine)
  const isWrite = words.some((word, at) => /^(insert|update|delete)$/.test(word) && words[at - 1] !== 'for')
  const countsRows = isWrite && !words.includes('returning')
  if (
    isWrite &&
    (finder ||
      signature.isPaged ||
      (countsRows && result !== 'none' && (result !== 'one' || kindOf(item) !== 'number')))
  )
    throw new Mistake('changes rows, and cannot return that.', 'Make it a promise of void, or of the number of rows.')
  if (signature.isPaged && words.includes('limit'))
    throw new Mistake('takes a Pageable, and has a LIMIT in its @Query.', 'Take the LIMIT out.')
  if (signature.isPaged && !finder && !words.includes('order'))
    throw new Mistake(
      'takes a Pageable, and its @Query has no order, so pages could overlap.',
      'Add an ORDER BY that leaves no ties.',
    )

  if (finder && selectsSeveralTables(words))
    throw new Mistake(
      'selects all columns of several tables, so their ids cannot be told apart.',
      'Select those of one, as in: select b.* from book b join …',
    )

  const quote = (name: string): string => source.driver.escape(name)
  const readRow = finder || result === 'none' ? undefined : rowReader(item, label)
  const ids = finder?.entity.primaryColumns.map(({ databaseName }) => databaseName) ?? []
  const sortable = finder
    ? pathsAt(finder.entity).filter((path) => !path.endsAtRelation && isSortable(path) && path.column.isSelect)
    : []

  function selecting(sql: string, sort: Sort | undefined, window: Window | undefined): string {
    const orders = (sort ? checkedOrders(sort) : []).map(({ property, direction, ignoreCase }) => {
      const path = sortable.find((each) => each.text === property)
      if (!path)
        throw unsortable(
          property,
          sortable.map((each) => each.text),
        )
      const column = quote(path.column.databaseName)
      return `${ignoreCase && /text|char/.test(String(path.column.type)) ? `lower(${column})` : column} ${direction === 'desc' ? 'desc' : 'asc'}`
    })
    // A line ends after the user's SQL, which may end in a comment.
    const isReordered = orders.length > 0 || (window && !words.includes('order'))
    const ordered = isReordered
      ? `select * from (${sql}\n) q order by ${[...orders, ...ids.map(quote)].join(', ')}`
      : sql
    return window ? `${ordered}\nlimit ${window.limit} offset ${window.offset}` : ordered
  }
  const counting = (sql: string): string => `select count(*) as n from (${sql}\n) q`

  async function convert(rows: readonly Row[]): Promise<unknown[]> {
    if (!finder) return readRow ? rows.map(readRow) : []
    const missing = ids.find((id) => rows[0] && !Object.hasOwn(rows[0], id))
    if (missing)
      throw new TypeError(
        `The query of ${label} must select the column ${missing}.${didYouMean(missing, Object.keys(rows[0] ?? {}))}`,
      )
    return finder.load(rows)
  }

  return {
    async run(args): Promise<unknown> {
      const { sql, values } = template.fill(signature.argumentsIn(args))
      if (countsRows) {
        const { numAffectedRows = 0 } = await connection.send(sql, values)
        return result === 'none' ? undefined : Number(numAffectedRows)
      }
      const read = async (window?: Window): Promise<unknown[]> =>
        convert((await connection.send(selecting(sql, signature.sortIn(args), window), values)).rows)
      const count = async (): Promise<number> => Number((await connection.send(counting(sql), values)).rows[0]?.n)
      const pageable = signature.pageableIn(args)
      if (pageable) return result === 'page' ? readPage(pageable, read, count) : read(windowOf(pageable))
      const found = await read()
      return result === 'one'
        ? signature.onlyOf(found, finder?.entity.name ?? 'row')
        : result === 'list'
          ? found
          : undefined
    },
    explain: () =>
      [
        selecting(text, undefined, signature.isPaged ? { offset: 20, limit: 20 } : undefined),
        ...(finder?.sqlOf.load() ?? []),
        ...(result === 'page' ? [counting(text)] : []),
      ].map((sql) => sql.replace(/\s*\n\s*/g, ' ')),
  }
}

function selectsSeveralTables(words: readonly string[]): boolean {
  const from = words.indexOf('from')
  const end = words.findIndex((word, at) => at > from && /^(where|group|order|union|limit)$/.test(word))
  const isJoined = words.slice(from, end < 0 ? undefined : end).some((word) => word === 'join' || word === ',')
  const results = words.slice(0, from)
  const hasBareStar = results.some((word, at) => word === '*' && /^(select|distinct|,)$/.test(results[at - 1] ?? ''))
  const idSources = results.filter((word, at) => word === '.*' || (word === '.id' && (results[at + 1] ?? ',') === ','))
  return (isJoined && hasBareStar) || idSources.length > 1
}

/** The words, stars and commas of a statement that are in no brackets, in lower case. */
function outerWords(sql: string, { vendor }: Parts): string[] {
  let depth = 0
  return [...sql.matchAll(outsideQuotes(String.raw`[()*,]|[:.]?\w+|\.\*`, vendor))].flatMap(
    ({ groups: { found } = {} }) => {
      if (found === '(' || found === ')') depth += found === '(' ? 1 : -1
      else if (found && depth === 0) return found.toLowerCase()
      return []
    },
  )
}
