import type { DashboardPanel, PanelAction, PanelTable } from '../../contract/panel.js'
import { type EndpointClient, segment } from '../client.js'
import { showDialog } from '../dialog.js'
import { button, type Content, el } from '../dom.js'
import { cellOf, fieldOf, fill, type Row, rowsOf } from '../rows.js'
import { type Column, record, table } from '../table.js'
import type { Drawing, Panel, Source } from '../view.js'

const NUMERIC: readonly unknown[] = ['number', 'bytes', 'duration']

/** The panel that an endpoint has declared. */
export function declaredPanel(id: string, { title, tables }: DashboardPanel): Panel {
  const paths = [...new Set(tables.map(({ path = '' }) => path))]
  return {
    id,
    title,
    hasSearch: tables.some(({ rows }) => rows !== undefined),
    connect: (client): Source<unknown[]> => ({
      refreshMillis: 5000,
      load: () => Promise.all(paths.map((path) => client.read(path))),
      draw: (answers, drawing) =>
        tables.map((each) => {
          const path = each.path ?? ''
          return [
            each.title && el('h3', {}, each.title),
            drawTable(each, answers[paths.indexOf(path)], { client, path, drawing }),
          ]
        }),
    }),
  }
}

/** Where a table's answer came from, and where it is drawn. */
interface Place {
  readonly client: EndpointClient
  readonly path: string
  readonly drawing: Drawing
}

function drawTable(declared: PanelTable, answer: unknown, place: Place): Content {
  const { columns, rows, actions, details } = declared
  const buttons = (row: Row): Content => [
    details && detailsButton(details, row, place),
    place.client.isWritable && actions?.map((action) => actionButton(action, row, place)),
  ]
  if (rows === undefined) {
    const row = { key: '', value: answer }
    return [
      record(columns.map((column) => [column.title, cellOf(row, column)])),
      el('p', { class: 'buttons' }, buttons(row)),
    ]
  }
  const shown: Column<Row>[] = columns.map((column) => ({
    title: column.title,
    kind: NUMERIC.includes(column.format) ? 'number' : undefined,
    cell: (row) => cellOf(row, column),
  }))
  if (details || (actions && place.client.isWritable)) shown.push({ title: 'Actions', kind: 'buttons', cell: buttons })
  return table(
    shown,
    rowsOf(answer, rows).filter((row) => place.drawing.fits(columns.map(({ field }) => fieldOf(row, field)))),
  )
}

function actionButton({ title, method, path = '', confirm: question }: PanelAction, row: Row, place: Place): Content {
  return button(title, `${title} ${fill(path, row)}`, () => {
    if (question && !confirm(fill(question, row))) return
    void place.drawing.act(`${title}: done.`, () => place.client.change(method, place.path + fill(path, row, segment)))
  })
}

function detailsButton(details: PanelTable, row: Row, { client, path: outer }: Place): Content {
  const { title = 'Details', path: own = '' } = details
  const path = (): string => outer + fill(own, row, segment)
  const source: Source = {
    load: async () => (own ? client.read(path()) : row.value),
    draw: (answer, drawing) => drawTable(details, answer, { client, path: path(), drawing }),
  }
  return button(title, `${title} ${own ? fill(own, row) : row.key}`, () => showDialog(title, source))
}
