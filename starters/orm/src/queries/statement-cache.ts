import type { Engine } from '../engine/engine.js'
import { PreparedSelect } from '../engine/prepared-select.js'
import type { Statement } from './conditions.js'
import type { Order } from './paths.js'
import type { Filter, Select } from './select.js'

/** A request chooses its sort, and the length of a list, so neither may fill the memory. */
const MOST_STATEMENTS = 100
const MOST_VALUES = 100

const nameOf: Statement['column'] = ({ relations, column }) =>
  `${relations.map(({ propertyPath }) => propertyPath).join('.')}:${column.propertyPath}`

/** The statements of one method. They differ by the sort, by which arguments are null, and by the lengths of lists. */
export class StatementCache {
  readonly #engine: Pick<Engine, 'vendor' | 'connection'>
  readonly #write: (filter: Filter | undefined, orders: readonly Order[]) => Select
  readonly #known = new Map<string, PreparedSelect>()

  constructor(
    engine: Pick<Engine, 'vendor' | 'connection'>,
    write: (filter: Filter | undefined, orders: readonly Order[]) => Select,
  ) {
    this.#engine = engine
    this.#write = write
  }

  /** The statement, and the values to send with it. */
  for(filter: Filter | undefined, orders: readonly Order[] = []): [PreparedSelect, unknown[]] {
    const values: unknown[] = []
    const bind = (_name: string, value: unknown): string => String(values.push(value))
    let key = filter?.write({ vendor: this.#engine.vendor, column: nameOf, bind }) ?? ''
    for (const { path, isDescending, ignoresCase = false } of orders)
      key += `;${nameOf(path)} ${isDescending} ${ignoresCase}`
    const known = this.#known.get(key)
    if (known) return [known, values]
    const prepared = new PreparedSelect(this.#write(filter, orders).builder, this.#engine.connection)
    if (this.#known.size >= MOST_STATEMENTS) this.#known.clear()
    if (values.length <= MOST_VALUES) this.#known.set(key, prepared)
    return [prepared, values]
  }

  /** With names in place of values. */
  textFor(filter: Filter | undefined, orders: readonly Order[] = []): string {
    return this.#write(filter, orders).builder.getQuery()
  }
}
