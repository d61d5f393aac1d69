import type { Decision } from '../../contract/page-data.js'
import { type Content, code, el, note } from '../dom.js'
import { badge } from '../format.js'
import { type Column, table } from '../table.js'
import type { Panel, Source } from '../view.js'

const COLUMNS: readonly Column<Decision>[] = [
  { title: 'Name', cell: ({ name }) => code(name) },
  { title: 'Verdict', cell: ({ verdict }) => badge(verdict) },
  {
    title: 'Why',
    cell: ({ outcomes }) => (outcomes.length > 0 ? outcomes.map(outcomeOf) : note('It has no conditions.')),
  },
]

export const starters: Panel = {
  id: 'conditions',
  title: 'Starters',
  hasSearch: true,
  connect: (client): Source<readonly Decision[]> => ({
    load: () => client.read(),
    draw(all, { fits, isSearching }) {
      const found = all.filter((decision) => fits(decision))
      const sources = [...new Set(found.map(({ source }) => source))].sort()
      if (sources.length === 0) return table(COLUMNS, [])
      return sources.map((source) => {
        const own = found.filter((decision) => decision.source === source)
        const applied = own.filter(({ verdict }) => verdict === 'applied').length
        const summary = el(
          'summary',
          {},
          el('strong', {}, source),
          el('span', { class: 'soft' }, ` ${applied} of ${own.length} applied`),
        )
        return el('details', { class: 'card', open: isSearching ? '' : undefined }, summary, table(COLUMNS, own))
      })
    },
  }),
}

function outcomeOf({ condition, match, reason, fix }: Decision['outcomes'][number]): Content {
  const mark = el(
    'span',
    { class: match ? 'good' : 'bad', role: 'img', 'aria-label': match ? 'met' : 'not met' },
    match ? '✓ ' : '✗ ',
  )
  return [el('p', {}, mark, code(condition)), note(reason), !match && fix && note(fix)]
}
