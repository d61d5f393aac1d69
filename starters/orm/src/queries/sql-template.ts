import type { DatabaseVendor } from '@vernal/starter-sql'
import { didYouMean } from 'vernal'
import { outsideQuotes } from '../engine/named-parameters.js'
import { Mistake } from '../errors/mistake.js'
import { type Argument, listOf } from './conditions.js'
import { ANY, ESCAPE, toLike } from './patterns.js'

/** A place in the SQL that takes an argument. */
interface Slot {
  readonly name: string
  write(argument: Argument, bind: (value: unknown) => string): string
}

const NAME = String.raw`[a-z_]\w*`
const SLOT = [
  String.raw`(?<not>\bnot\s+)?\bin\s*(?:\(\s*:(?<list>${NAME})\s*\)|:(?<bare>${NAME}))`,
  String.raw`(?<=like\s+)(?<before>%?):(?<like>${NAME})\b(?<after>%?)(?<=%:${NAME}%?|%)`,
  String.raw`(?<![\w\]]):(?<plain>${NAME})(?=(?<test>\s+is\s+(?:not\s+)?null\b)?)`,
  String.raw`(?<positional>\?\d+|\$\d+)`,
].join('|')

/** SQL with named parameters, which are never written into it. */
export class SqlTemplate {
  readonly #parts: readonly (string | Slot)[]
  readonly #vendor: DatabaseVendor

  constructor(sql: string, parameters: readonly string[], vendor: DatabaseVendor) {
    const parts: (string | Slot)[] = []
    let end = 0
    for (const { groups = {}, index, 0: text } of sql.matchAll(outsideQuotes(SLOT, vendor))) {
      if (groups.positional)
        throw new Mistake(`has ${text} in its @Query.`, `Name the parameter, as in :${parameters[0] ?? 'title'}.`)
      if (!groups.found) continue
      parts.push(sql.slice(end, index), slotOf(groups, vendor, isInConcat(sql.slice(0, index), vendor)))
      end = index + text.length
    }
    this.#parts = [...parts, sql.slice(end)]
    this.#vendor = vendor
    const used = parts.flatMap((part) => (typeof part === 'string' ? [] : part.name))
    const unknown = used.find((name) => !parameters.includes(name))
    if (unknown)
      throw new Mistake(
        `has no parameter for :${unknown} in its @Query.${didYouMean(unknown, parameters)}`,
        'Give both the same name.',
      )
    const unused = parameters.find((name) => !used.includes(name))
    if (unused !== undefined)
      throw new Mistake(
        `has the parameter ${unused}, which its @Query does not use.`,
        `Write :${unused} there, outside any quotes.`,
      )
  }

  fill(args: readonly Argument[]): { sql: string; values: unknown[] } {
    const values: unknown[] = []
    const texts = this.#parts.map((part) => {
      if (typeof part === 'string') return part
      const argument = args.find(({ name }) => name === part.name) as Argument
      return part.write(argument, (value) => {
        if (value === undefined)
          throw new TypeError(`The argument ${argument.label} is or has undefined. For NULL, pass null.`)
        values.push(value)
        return this.#vendor === 'postgresql' ? `$${values.length}` : '?'
      })
    })
    return { sql: texts.join(''), values }
  }
}

/** Whether the bracket that is open at the end of some SQL is that of `concat`. */
function isInConcat(sql: string, vendor: DatabaseVendor): boolean {
  const open: string[] = []
  for (const { groups: { found } = {} } of sql.matchAll(
    outsideQuotes(String.raw`(?:concat(?:_ws)?\s*)?\(|\)`, vendor),
  )) {
    if (found === ')') open.pop()
    else if (found) open.push(found)
  }
  return (open.at(-1) ?? '(') !== '('
}

/** What `in` becomes without items. */
const AMONG_NONE: Readonly<Record<DatabaseVendor, readonly [among: string, notAmong: string]>> = {
  postgresql: ["= any('{}')", "<> all('{}')"],
  mysql: ['in (select null from dual where false)', 'not in (select null from dual where false)'],
  sqlite: ['in ()', 'not in ()'],
}

function slotOf(
  { not, list, bare, like, before, after, plain, test }: Record<string, string | undefined>,
  vendor: DatabaseVendor,
  isText: boolean,
): Slot {
  const name = (list ?? bare ?? like ?? plain) as string
  if (like) {
    return {
      name,
      write({ value, label }, bind): string {
        if (typeof value !== 'string' && value !== null) throw new TypeError(`The argument ${label} is not text.`)
        return `${bind(value === null ? null : toLike([before ? ANY : '', value, after ? ANY : '']))} ${ESCAPE}`
      },
    }
  }
  // PostgreSQL cannot tell the type of a parameter that is only tested for NULL, or given to concat.
  if (test)
    return {
      name,
      write: ({ value }, bind) => (vendor === 'postgresql' ? `cast(${bind(value && '')} as text)` : bind(value && '')),
    }
  if (plain && isText && vendor === 'postgresql')
    return { name, write: ({ value }, bind) => `cast(${bind(value)} as text)` }
  if (plain) return { name, write: ({ value }, bind) => bind(value) }
  return {
    name,
    write(argument, bind): string {
      const items =
        typeof argument.value === 'object' && argument.value !== null && !(argument.value instanceof Date)
          ? listOf(argument)
          : [argument.value]
      return items.length === 0 ? AMONG_NONE[vendor][not ? 1 : 0] : `${not ?? ''}in (${items.map(bind).join(', ')})`
    },
  }
}
