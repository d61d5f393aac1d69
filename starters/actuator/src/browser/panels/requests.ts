import { showDialog } from '../dialog.js'
import { button, type Content, code, el } from '../dom.js'
import { badge, duration, time } from '../format.js'
import { type Column, record, table } from '../table.js'
import type { Panel, Source } from '../view.js'

type Headers = Readonly<Record<string, readonly string[]>>

interface Exchange {
  readonly timestamp: string
  readonly request: {
    readonly uri: string
    readonly method: string
    readonly headers: Headers
    readonly remoteAddress?: string
  }
  readonly response: { readonly status: number; readonly headers: Headers }
  readonly principal?: { readonly name: string }
  readonly timeTaken?: string
}

const COLUMNS: readonly Column<Exchange>[] = [
  { title: 'Time', cell: ({ timestamp }) => time(timestamp) },
  { title: 'Method', cell: ({ request }) => el('strong', {}, request.method) },
  { title: 'Path', cell: pathButton },
  { title: 'Status', cell: ({ response }) => badge(String(response.status)) },
  {
    title: 'Took',
    kind: 'number',
    cell: ({ timeTaken }) => timeTaken && duration(Number(timeTaken.slice(2, -1)) * 1000),
  },
]

export const requests: Panel = {
  id: 'httpexchanges',
  title: 'Requests',
  hasSearch: true,
  connect: (client): Source<{ exchanges: readonly Exchange[] }> => ({
    refreshMillis: 2000,
    load: () => client.read(),
    draw: ({ exchanges }, { fits }) =>
      table(
        COLUMNS,
        exchanges.filter(({ request, response }) => fits(request.method, pathOf(request.uri), response.status)),
      ),
  }),
}

function pathOf(uri: string): string {
  return uri.replace(/^\w+:\/\/[^/]*/, '')
}

function pathButton(exchange: Exchange): Content {
  const { timestamp, request } = exchange
  const open = (): void => showDialog('Request', { load: async () => exchange, draw: () => detailsOf(exchange) })
  return button(code(pathOf(request.uri)), `${timestamp} ${request.uri}`, open, { class: 'link' })
}

function detailsOf({ timestamp, request, response, principal }: Exchange): Content {
  const listed = (headers: Headers): HTMLElement =>
    record(Object.entries(headers).map(([name, values]) => [name, code(values.join('\n'))]))
  return [
    record([
      [request.method, code(request.uri)],
      ['Status', badge(String(response.status))],
      ['Time', time(timestamp)],
      ['User', principal?.name],
      ['Address', request.remoteAddress],
    ]),
    el('h3', {}, 'Request headers'),
    listed(request.headers),
    el('h3', {}, 'Response headers'),
    listed(response.headers),
  ]
}
