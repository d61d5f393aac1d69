import { chart, type Series } from '../chart.js'
import { el, note } from '../dom.js'
import { duration } from '../format.js'
import { type Sample, Samples } from '../samples.js'
import { record } from '../table.js'
import type { Panel, Source } from '../view.js'

const MEGABYTE = 1024 ** 2

const RATE: readonly Series[] = [
  { title: 'All', tone: 'first', read: ({ rate }) => rate },
  { title: '5xx', tone: 'bad', read: ({ errorRate }) => errorRate },
]
const LATENCY: readonly Series[] = [{ title: 'Mean', tone: 'first', read: ({ meanMillis }) => meanMillis }]
const MEMORY: readonly Series[] = [
  { title: 'Resident', tone: 'first', read: ({ residentBytes }) => residentBytes / MEGABYTE },
  { title: 'Heap', tone: 'second', read: ({ heapBytes }) => heapBytes / MEGABYTE },
]

export const charts: Panel = {
  id: 'metrics',
  title: 'Charts',
  hasSearch: false,
  connect(client): Source<readonly Sample[]> {
    const samples = new Samples(client)
    return {
      refreshMillis: 500,
      load: () => samples.list(),
      draw: (all) => [
        el(
          'div',
          { class: 'cards' },
          chart('Rate', 'requests a second', RATE, all),
          chart('Latency', 'ms', LATENCY, all),
          chart('Memory', 'MB', MEMORY, all),
          all.slice(-1).map(totalsCard),
        ),
        note("The charts begin when this page is opened, and leave out the dashboard's own reading."),
      ],
    }
  },
}

function totalsCard({ uptimeMillis, requests, serverErrors, requestMillis }: Sample): HTMLElement {
  const totals = record([
    ['Running for', duration(uptimeMillis)],
    ['Requests', requests.toLocaleString('en')],
    ['Server errors', serverErrors.toLocaleString('en')],
    ['Mean latency', requests > 0 && duration(requestMillis / requests)],
  ])
  return el('section', { class: 'card' }, el('h3', {}, 'Since the start'), totals)
}
