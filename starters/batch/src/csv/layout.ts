import { didYouMean } from 'vernal'
import { FatalError, InvalidItemError } from '../errors.js'
import { firstRepeated } from '../options.js'
import { type Field, textField } from './fields.js'
import type { Spelling } from './values.js'

const LONGEST_SHOWN = 60

/** `First Name`, `first_name` and `firstName` are one header. */
function plain(header: string): string {
  return header
    .normalize('NFC')
    .toLowerCase()
    .replace(/[\s_-]/g, '')
}

function show(text: string): string {
  return JSON.stringify(text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}…` : text)
}

/** Which cell of a row each field is in. */
export class Layout {
  /** The headers of columns that no field reads. */
  readonly ignored: readonly string[]
  readonly #header: readonly string[] | undefined
  readonly #placed: readonly (readonly [Field, number])[]
  /** A row has at least the cells that have a header, and may have empty ones after them. */
  readonly #fewest: number

  /** Without a header, the fields are in their own order. Without fields, each header is one. */
  constructor(path: string, header: readonly string[] | undefined, wanted: readonly Field[] | undefined) {
    const headers = header?.map((cell) => cell.trim()) ?? wanted?.map((field) => field.header) ?? []
    const named = headers.filter(Boolean)
    const fields = wanted ?? named.map((name) => textField(name))
    const keys = headers.map(plain)
    const fieldKeys = new Set(fields.map((field) => plain(field.header)))
    const repeated = firstRepeated(keys.filter((key) => fieldKeys.has(key)))
    if (repeated !== undefined)
      throw new FatalError(`${path} has two columns named ${show(headers[keys.indexOf(repeated)] ?? '')}. Rename one.`)
    const advice = 'If the file has no header, say header: false; if it has a title, say skipLines.'
    if (!wanted && named.some((name) => /^[-+.,\d]+$/.test(name)))
      throw new FatalError(
        `The first row of ${path} has a number, so it may be no header. Name the columns with "columns". ${advice}`,
      )
    const indexes = new Map(keys.map((key, at) => [key, at]))
    this.#header = header && headers
    this.#placed = fields.map((field) => [field, indexes.get(plain(field.header)) ?? -1])
    this.#fewest = headers.findLastIndex(Boolean) + 1
    this.ignored = named.filter((name) => !fieldKeys.has(plain(name)))
    const absent = this.#placed.filter(([, at]) => at < 0).map(([field]) => field)
    const missing = absent.length === fields.length ? absent : absent.filter(({ ifEmpty }) => ifEmpty !== 'default')
    if (missing.length === 0) return
    const guesses = missing.map((field) => didYouMean(field.header, this.ignored)).join('')
    throw new FatalError(
      `${path} has no column ${missing.map((field) => field.header).join(', ')}.${guesses} Its first row is ${named.slice(0, 20).map(show).join(', ')}. ${advice}`,
    )
  }

  /** The same for two rows whose fields have the same text, wherever their columns are. */
  fingerprint(cells: readonly string[]): string {
    const filled = this.#placed.filter(([, at]) => cells[at]).map(([{ name }, at]) => JSON.stringify([name, cells[at]]))
    return `${this.#misfit(cells) ? '!' : ''}${filled.sort().join('')}`
  }

  fill(item: Record<string, unknown>, cells: readonly string[], spelling: Spelling): void {
    const misfit = this.#misfit(cells)
    if (misfit) throw new InvalidItemError(misfit)
    for (const [{ name, header, read, ifEmpty }, at] of this.#placed) {
      const text = cells[at] ?? ''
      if (text === '' && ifEmpty === 'error') throw new InvalidItemError(`${header} is empty, but needs a value.`)
      if (text === '' && ifEmpty === 'default') continue
      try {
        const value = text === '' && ifEmpty === 'null' ? null : read(text, spelling)
        if (name !== '__proto__') item[name] = value
        else Object.defineProperty(item, name, { value, enumerable: true })
      } catch (error) {
        throw error instanceof InvalidItemError
          ? new InvalidItemError(`${header} is ${show(text)}, ${error.message}.`)
          : error
      }
    }
  }

  /** With a cell too many or too few, the values after it would land in the wrong fields. */
  #misfit(cells: readonly string[]): string | undefined {
    const [fewest, header] = [this.#fewest, this.#header]
    const isWider = cells.length > (header?.length ?? fewest) || cells.findLastIndex(Boolean) >= fewest
    if (isWider || cells.length < fewest)
      return `The row has ${cells.length} cells, but there are ${fewest} columns.${isWider ? ' A cell that holds the delimiter needs quotes.' : ''}`
    if (header?.every((name, at) => name === (cells[at] ?? '').trim())) return 'The row repeats the header.'
    return undefined
  }
}
