import { type Content, el, note } from './dom.js'

export interface Column<Row> {
  readonly title: string
  readonly kind?: 'number' | 'buttons' | undefined
  cell(row: Row): Content
}

/** Whether some values, taken together, have every word that the reader searches for. */
export type Search = (...values: unknown[]) => boolean

export function searchFor(text: string): Search {
  const words = text.toLowerCase().split(/\s+/).filter(Boolean)
  return (...values) => {
    const all = words.length > 0 ? leavesOf(values).join(' ').toLowerCase() : ''
    return words.every((word) => all.includes(word))
  }
}

export function table<Row>(columns: readonly Column<Row>[], rows: readonly Row[]): HTMLElement {
  if (rows.length === 0) return note('There is nothing to show.')
  const head = columns.map(({ title, kind }) => el('th', { scope: 'col', class: kind }, title))
  const cells = (row: Row): Content =>
    columns.map(({ title, kind, cell }) => {
      const content = el('div', {}, cell(row))
      return el(
        'td',
        { class: kind, 'data-label': title },
        content.textContent || content.firstElementChild ? content : undefined,
      )
    })
  return el(
    'table',
    {},
    el('thead', {}, el('tr', {}, head)),
    el(
      'tbody',
      {},
      rows.map((row) => el('tr', {}, cells(row))),
    ),
  )
}

/** Names with their values, without those that have none. */
export function record(entries: readonly (readonly [string, Content])[]): HTMLElement {
  return el(
    'dl',
    {},
    entries.map(([name, value]) => (value ? [el('dt', {}, name), el('dd', {}, value)] : undefined)),
  )
}

function leavesOf(value: unknown): unknown[] {
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(leavesOf) : [value]
}
