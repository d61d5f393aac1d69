import type { TypeDescription } from 'vernal'
import { Mistake } from '../errors/mistake.js'
import { kindOf } from '../mapping/column-types.js'
import { present, takesNull } from '../mapping/described.js'
import { fromColumn } from '../mapping/values.js'

export type Row = Readonly<Record<string, unknown>>

/** `bookCount`, `book_count` and PostgreSQL's `bookcount` are one name. */
const plain = (name: string): string => name.replaceAll('_', '').toLowerCase()

/** Turns the rows of a `@Query` into what its method returns, where that is no entity. */
export function rowReader(declared: TypeDescription, label: string): (row: Row) => unknown {
  const type = present(declared)
  if (type.kind === 'any' || type.kind === 'map') return (row) => row
  if (kindOf(type) !== 'structure') {
    return (row) => {
      const values = Object.values(row)
      if (values.length !== 1)
        throw new TypeError(`${label} returns one value for a row, and its query selects ${values.length}.`)
      return typed(values[0], declared, `the result of ${label}`)
    }
  }
  if (type.kind !== 'object')
    throw new Mistake(
      'returns what no row can be read into.',
      'Return entities, single values, or objects with a member for each column.',
    )
  const members = type.members.filter(({ access }) => access !== 'getter')
  return (row) => {
    const columns = new Map(Object.entries(row).map(([name, value]) => [plain(name), value]))
    const values = members.map(({ name, type: memberType }) => {
      if (!columns.has(plain(name))) throw new TypeError(`The query of ${label} selects no column for ${name}.`)
      return [name, typed(columns.get(plain(name)), memberType, `${name} of ${label}`)]
    })
    return Object.assign(
      Object.create((type.class?.prototype as object) ?? Object.prototype),
      Object.fromEntries(values),
    )
  }
}

function typed(value: unknown, type: TypeDescription, label: string): unknown {
  const kind = kindOf(type)
  if (value === null && type.kind !== 'nullable' && kind !== 'any')
    throw new TypeError(`The database has NULL for ${label}, whose type has no null.`)
  if (value === null) return type.kind === 'nullable' && !takesNull(type) ? undefined : null
  // An average has more digits than a number holds.
  const rounded = kind === 'number' && typeof value === 'string' && /^-?\d+\.\d+$/.test(value) ? Number(value) : value
  return fromColumn(rounded, { label, kind, family: 'other', isOptional: false })
}
