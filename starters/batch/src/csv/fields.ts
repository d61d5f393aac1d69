import { describeClass, didYouMean } from 'vernal'
import { type CellReader, cellReader } from './values.js'

/** A member of an item, and the column that it comes from. */
export interface Field {
  readonly name: string
  readonly header: string
  readonly read: CellReader
  /** What an empty cell gives. With `default`, the member is left as the class has it. */
  readonly ifEmpty: 'error' | 'default' | 'null' | 'text'
}

/** The members' names, or the header of each by its name. */
export type Columns = readonly string[] | Readonly<Record<string, string | undefined>>

export function textField(name: string, header: string = name): Field {
  return { name, header, read: (text) => text, ifEmpty: 'text' }
}

export function textFields(columns: Columns): Field[] {
  return pairsOf(columns).map(([name, header]) => textField(name, header))
}

/** A list of columns says which members are read. A map only gives some of them other headers. */
export function typedFields(type: new () => object, columns: Columns = {}): Field[] {
  const members = describeClass(type)?.members.filter(({ access }) => access !== 'getter')
  if (!members) {
    throw new TypeError(
      `The types of ${type.name} are not recorded. Build with vernal build in edition 2, or read text with the option "columns".`,
    )
  }
  const names = members.map(({ name }) => name)
  const headers = new Map(pairsOf(columns))
  for (const name of headers.keys())
    if (!names.includes(name)) throw new TypeError(`${type.name} has no member ${name}.${didYouMean(name, names)}`)
  const defaults = new type()
  const chosen = Array.isArray(columns)
    ? columns.flatMap((name) => members.filter((each) => each.name === name))
    : members
  return chosen.map(({ name, type: described }) => {
    const read = cellReader(described)
    if (!read)
      throw new TypeError(`No cell can hold the type of ${type.name}.${name}. List the other members in "columns".`)
    const nullable = described.kind === 'nullable' ? described : undefined
    const hasDefault = Reflect.get(defaults, name) !== undefined || nullable?.takesUndefined
    return {
      name,
      header: headers.get(name) ?? name,
      read,
      ifEmpty: hasDefault ? 'default' : nullable ? 'null' : 'error',
    }
  })
}

function pairsOf(columns: Columns): [string, string][] {
  return Array.isArray(columns)
    ? columns.map((name) => [name, name])
    : Object.entries(columns).map(([name, header]) => [name, header ?? name])
}
