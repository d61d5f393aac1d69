import { existsSync } from 'node:fs'
import { refuseUnknownOptions } from 'vernal'
import { changedInput, FatalError, InvalidItemError } from '../errors.js'
import { requireCount } from '../options.js'
import type { ItemReader, ReadContext, ReadItem } from '../readers/item-reader.js'
import { type Counted, Replay } from '../readers/replay.js'
import { type Columns, type Field, textFields, typedFields } from './fields.js'
import { Layout } from './layout.js'
import { recordsOf } from './records.js'
import { blocksOf } from './text.js'

/** How a CSV file is written, where the file itself cannot say. */
export interface CsvOptions {
  /** By default, what Excel's `sep=` line says, or whichever of `,` `;` `|` and the tab the first row has. */
  readonly delimiter?: string
  /** Such as `windows-1252`, for a file that is neither UTF-8 nor UTF-16. A byte-order mark overrides it. */
  readonly encoding?: string
  /** With `false`, the first row is data, and the cells are in the order of `columns` or of the class's members. */
  readonly header?: boolean
  /** How many lines stand above the header, such as a title. */
  readonly skipLines?: number
  /** The decimal mark. With it, thousands may be grouped. */
  readonly decimal?: '.' | ','
  /** How to read a date such as 03/04/2026. */
  readonly dateOrder?: 'dmy' | 'mdy'
  /** The most bytes in a row. The default is 1 MiB. */
  readonly maxRecordSize?: number
}

type AllOptions = CsvOptions & { readonly type?: new () => object; readonly columns?: Columns }

const OPTIONS = [
  'type',
  'columns',
  'delimiter',
  'encoding',
  'header',
  'skipLines',
  'decimal',
  'dateOrder',
  'maxRecordSize',
]

/** Reads rows as instances of a class, by its recorded types. `columns` lists the members to read, or maps some to headers. */
export function csvReader<T extends object>(
  path: string,
  options: CsvOptions & {
    readonly type: new () => T
    readonly columns?: readonly (keyof T & string)[] | { readonly [Name in keyof T]?: string }
  },
): ItemReader<T>
/** Reads rows as text: the columns that are listed, or mapped from names to headers, or else all by their headers. */
export function csvReader<const Name extends string = string>(
  path: string,
  options?: CsvOptions & { readonly columns?: readonly Name[] | Readonly<Record<Name, string>> },
): ItemReader<Record<Name, string>>
export function csvReader(path: string, options: AllOptions = {}): ItemReader<object> {
  refuseUnknownOptions(options, OPTIONS, 'csvReader()')
  const { type, columns, header, encoding, decimal = '.', dateOrder = 'dmy', delimiter = ',' } = options
  requireCount('skipLines', options.skipLines ?? 0, 0)
  requireCount('maxRecordSize', options.maxRecordSize ?? 1, 1)
  if (!['.', ','].includes(decimal)) throw new TypeError(`decimal must be '.' or ','.`)
  if (!['dmy', 'mdy'].includes(dateOrder)) throw new TypeError(`dateOrder must be 'dmy' or 'mdy'.`)
  if (!/^[^"\r\n]+$/.test(delimiter)) throw new TypeError('delimiter cannot be empty, a quote or a line end.')
  if (!type && (options.decimal || options.dateOrder))
    throw new TypeError('decimal and dateOrder need a type to read into.')
  // This throws for an encoding that Node does not have.
  void new TextDecoder(encoding)
  const fields = type ? typedFields(type, columns) : columns && textFields(columns)
  if (header === false && !fields) throw new TypeError('A file without a header needs a type or columns.')

  return {
    read: (after: Counted | undefined, context) => rowsOf(path, options, fields, after, context),
    // A later step may have moved the file away. But another under its name must not be taken as imported.
    async confirm(last: Counted | undefined, { signal }): Promise<void> {
      if (!existsSync(path)) return
      for await (const { place } of rowsOf(path, options, fields, last, { signal, warn: () => undefined }))
        throw changedInput(`${place} has been added since the step completed`)
    },
  }
}

async function* rowsOf(
  path: string,
  options: AllOptions,
  fields: readonly Field[] | undefined,
  after: Counted | undefined,
  { signal, warn }: ReadContext,
): AsyncGenerator<ReadItem<object>> {
  const { type = Object, decimal, dateOrder, delimiter, skipLines = 0, maxRecordSize = 1024 * 1024 } = options
  const replay = new Replay(path, after)
  let layout = options.header === false ? new Layout(path, undefined, fields) : undefined
  const isHeader = (cells: string[]): boolean => {
    try {
      return !layout && fields !== undefined && Boolean(new Layout(path, cells, fields))
    } catch {
      return false
    }
  }
  const blocks = blocksOf(path, options.encoding)
  for await (const records of recordsOf(path, blocks, { delimiter, skipLines, maxRecordSize, isHeader })) {
    signal.throwIfAborted()
    for (const { cells, line, progress, delimiter } of records) {
      if (!layout) {
        layout = new Layout(path, cells, fields)
        if (layout.ignored.length > 0 && !Array.isArray(options.columns))
          warn(`These columns of ${path} are not read: ${layout.ignored.join(', ')}`)
      } else if (replay.isNew(layout.fingerprint(cells))) {
        const [position, place] = [replay.position, `${path} line ${line}`]
        const item = new type() as Record<string, unknown>
        let error: InvalidItemError | undefined
        try {
          layout.fill(item, cells, { decimal, dateOrder, delimiter })
        } catch (thrown) {
          if (!(thrown instanceof InvalidItemError)) throw thrown
          error = thrown
        }
        yield error ? { error, position, place, progress } : { item, position, place, progress }
      }
    }
  }
  replay.end()
  if (!layout) throw new FatalError(`${path} is empty: it has not even a header.`)
}
