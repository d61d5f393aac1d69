import { callAt, sourcesOf } from '../syntax/expression-sources.js'
import { listIn } from '../syntax/operand-pairs.js'
import { armsOf, isName, nameOf, resultsOf } from '../syntax/select-results.js'
import { chainAt, inside, type Node, type Part } from '../syntax/statement-tree.js'
import type { Column, ColumnKind, DescribeTable } from './column.js'

type Operand = readonly Node[]

interface Table {
  readonly names: readonly (string | undefined)[]
  columns(): readonly Column[]
}

/** The tables that one SELECT sees: its own, and then those of the statement around it. */
interface Frame {
  readonly tables: Table[]
  readonly outer: Frame | undefined
}

type WithQueries = ReadonlyMap<string | undefined, Table['columns']>

const FUNCTION_KINDS: readonly (readonly [ColumnKind, RegExp])[] = [
  ['day', /^(date|current_date)$/],
  ['instant', /^(datetime|current_timestamp)$/],
  ['json', /^json(_(group_)?(array|object)|_set|_insert|_replace|_remove|_patch)?$/],
]

/** One statement, with the columns of the tables that it names. */
export class ColumnScope {
  readonly parts: readonly Part[]
  readonly #frames = new Map<Node | undefined, Frame>()

  private constructor(parts: readonly Part[]) {
    this.parts = parts
  }

  static async of(parts: readonly Part[], describe: DescribeTable): Promise<ColumnScope> {
    const scope = new ColumnScope(parts)
    await scope.#readLevel(parts, undefined, new Map(), describe)
    return scope
  }

  /** The column that an operand is, or takes its type from. It has no name if a function gives the type. */
  columnOf(operand: Operand): Column | undefined {
    if (isName(operand)) return this.#named(operand) ?? computedBy(chainAt(operand)[0]?.name?.match(/^current_.*/)?.[0])
    const level = inside(operand)
    if (level?.some(({ clause }) => clause === 'select')) {
      const [only, more] = this.resultColumnsOf(level)
      return more ? undefined : only
    }
    const call = callAt(operand, 0)
    const computed = call?.length === operand.length ? computedBy(call.name) : undefined
    return (
      computed ??
      sourcesOf(operand).reduce<Column | undefined>((found, each) => found ?? this.columnOf(each), undefined)
    )
  }

  /** What a SELECT gives, with each `*` written out. In a UNION, the first arm that knows a type gives it. */
  resultColumnsOf(level: readonly Part[], clause?: 'returning'): Column[] {
    const [first = [], ...others] = armsOf(level).map((arm) =>
      resultsOf(arm, clause).flatMap((result): readonly Column[] => {
        const { expression } = result
        if (expression.at(-1)?.text === '*') return this.#tablesFor(expression).flatMap((table) => table.columns())
        const column = this.columnOf(expression)
        return [{ kind: 'other', ...column, name: nameOf(result) ?? column?.name ?? '' }]
      }),
    )
    return first.map((column, at) => {
      const typed = [column, ...others.map((arm) => arm[at])].find((each) => each && each.kind !== 'other')
      return { ...(typed ?? column), name: column.name }
    })
  }

  /** The columns of the table that an operand after INTO names. */
  columnsOfTable(operand: Operand): readonly Column[] {
    const name = chainAt(operand).at(-1)?.name
    const table = this.#frames.get(operand[0])?.tables.find(({ names }) => names[0] === name)
    return table?.columns() ?? []
  }

  #tablesFor(star: Operand): Table[] {
    const qualifier = chainAt(star).at(-1)?.name
    return (this.#frames.get(star[0])?.tables ?? []).filter(({ names }) => !qualifier || names.includes(qualifier))
  }

  #named(operand: Operand): Column | undefined {
    const [name, qualifier] = chainAt(operand)
      .map((link) => link.name)
      .reverse()
    const tables: Table[] = []
    for (let frame = this.#frames.get(operand[0]); frame; frame = frame.outer) tables.push(...frame.tables)
    // A qualifier that is no table, such as `excluded`, stands for the table that is written to.
    const owner = qualifier === undefined ? undefined : tables.find(({ names }) => names.includes(qualifier))
    for (const table of owner ? [owner] : tables) {
      const column = table.columns().find((each) => each.name.toLowerCase() === name)
      if (column) return column
    }
    return undefined
  }

  async #readLevel(
    level: readonly Part[],
    outer: Frame | undefined,
    outerQueries: WithQueries,
    describe: DescribeTable,
  ): Promise<void> {
    const queries = new Map([...outerQueries, ...this.#withQueriesOf(level)])
    for (const arm of armsOf(level)) {
      const frame: Frame = { tables: [], outer }
      for (const [at, part] of arm.entries()) {
        const table = namesTable(part) ? await this.#tableAt(part, arm[at + 1], queries, describe) : undefined
        if (table) frame.tables.push(table)
        // A WITH query, or a subquery in the place of a table, does not see the tables beside it.
        const around = part.key === 'as' && part.clause === '' ? outer : table ? outer : frame
        for (const node of part.operand) {
          this.#frames.set(node, frame)
          if (node.kind === 'group') await this.#readLevel(node.parts, around, queries, describe)
        }
      }
    }
  }

  async #tableAt(
    { operand }: Part,
    next: Part | undefined,
    queries: WithQueries,
    describe: DescribeTable,
  ): Promise<Table | undefined> {
    const chain = chainAt(operand)
    const subquery = inside(operand.slice(0, 1))
    const [alias] = chainAt(next?.key === 'as' ? next.operand : operand.slice(Math.max(chain.length * 2 - 1, 1)))
    const names = [chain.at(-1)?.name, alias?.name]
    if (subquery) return { names, columns: once(() => this.resultColumnsOf(subquery)) }
    if (chain.length === 0) return undefined
    const query = chain.length === 1 ? queries.get(names[0]) : undefined
    if (query) return { names, columns: query }
    const columns = await describe(chain.map(({ text }) => text).join('.'))
    return { names, columns: () => columns }
  }

  #withQueriesOf(level: readonly Part[]): [string | undefined, Table['columns']][] {
    return level.flatMap(({ key, operand }, at): [string | undefined, Table['columns']][] => {
      const next = level[at + 1]
      const body = /(with|^,)$/.test(key) && next?.key.startsWith('as') ? inside(next.operand.slice(-1)) : undefined
      if (!body) return []
      const listed = listIn(operand.slice(-1))
      const columns = (): Column[] =>
        this.resultColumnsOf(body).map((column, index) => ({
          ...column,
          name: chainAt(listed?.[index] ?? [])[0]?.name ?? column.name,
        }))
      return [[chainAt(operand.slice(listed ? -2 : -1))[0]?.name, once(columns)]]
    })
  }
}

function computedBy(name: string = ''): Column | undefined {
  const kind = FUNCTION_KINDS.find(([, names]) => names.test(name))?.[0]
  return kind && { name: '', kind }
}

/** A recursive query has no columns while they are being found. */
function once(find: () => readonly Column[]): () => readonly Column[] {
  let columns: readonly Column[] | undefined
  return () => {
    if (columns) return columns
    columns = []
    columns = find()
    return columns
  }
}

function namesTable({ key, clause }: Part): boolean {
  if (key === ',') return clause === 'from'
  return /(^|\s)(from|join|into|using|update( or)?)( ignore| only)?$/.test(key) && !/^(is |do )/.test(key)
}
