import type { BeanNode } from '../../contract/page-data.js'
import { button, type Content, code, el, note, svg } from '../dom.js'
import { table } from '../table.js'
import type { Panel, Source } from '../view.js'

type Link = (name: string, place: string) => HTMLElement

export const beans: Panel = {
  id: 'beans',
  title: 'Beans',
  hasSearch: true,
  connect(client): Source<readonly BeanNode[]> {
    let chosen: string | undefined
    return {
      load: () => client.read(),
      draw(all, { fits, redraw }) {
        const isOwn = ({ source }: BeanNode): number => Number(source === 'application')
        const found = all
          .filter(({ name, type, source }) => fits(name, type, source))
          .sort(
            (a, b) =>
              isOwn(b) - isOwn(a) ||
              b.dependencies.length * isOwn(b) - a.dependencies.length * isOwn(a) ||
              a.name.localeCompare(b.name),
          )
        const centre = all.find(({ name }) => name === chosen) ?? found[0]
        // The next search starts from its own first match.
        chosen = undefined
        const choose = (name: string): void => {
          chosen = name
          redraw()
          document.querySelector<HTMLElement>('.graph .centre')?.focus()
        }
        const link: Link = (name, place) =>
          button(name, `${place} ${name}`, () => choose(name), { class: place, title: name })
        const list = table<BeanNode>(
          [
            { title: 'Bean', cell: ({ name }) => link(name, 'link') },
            { title: 'Type', cell: ({ type }) => type && code(type) },
            { title: 'From', cell: ({ source }) => source },
            { title: 'Needs', kind: 'number', cell: ({ dependencies }) => String(new Set(dependencies).size) },
          ],
          found,
        )
        return [centre && graph(centre, all, link), list]
      },
    }
  },
}

/** One bean between its neighbours. All beans at once would be too many to read. */
function graph(
  { name, type, scope, source, place, dependencies }: BeanNode,
  all: readonly BeanNode[],
  link: Link,
): Content {
  const users = all.filter((bean) => bean.dependencies.includes(name)).map((bean) => bean.name)
  const needs = [...new Set(dependencies)]
  const rows = Math.max(users.length, needs.length, 1)
  const side = (title: string, names: readonly string[]): HTMLElement =>
    el(
      'div',
      { class: 'side', role: 'group', 'aria-label': title },
      names.length > 0 ? names.map((each) => link(each, 'node')) : note('no bean'),
    )
  const edges = ({ length }: readonly string[], from: number): SVGElement => {
    const curves = Array.from({ length }, (_, at) => {
      const y = (rows - length) / 2 + at + 0.5
      return `M${from} ${y}C.5 ${y} .5 ${rows / 2} ${1 - from} ${rows / 2}`
    })
    const box = { viewBox: `0 0 1 ${rows}`, preserveAspectRatio: 'none', 'aria-hidden': 'true' }
    const drawn = svg('svg', box, svg('path', { d: curves.join('') }))
    drawn.style.setProperty('--rows', String(rows))
    return drawn
  }
  const centre = el(
    'div',
    { class: 'centre', tabindex: -1 },
    el('h3', {}, name),
    type && code(type),
    note(`${scope} · ${source}`),
    source === 'application' && place && note(place),
  )
  return el(
    'section',
    { class: 'card graph', 'aria-label': 'Bean graph' },
    el('h4', { class: 'users' }, 'Needed by'),
    side('Needed by', users),
    el('div', { class: 'edges' }, edges(users, 0)),
    centre,
    el('div', { class: 'edges' }, edges(needs, 1)),
    el('h4', { class: 'needs' }, 'Needs'),
    side('Needs', needs),
  )
}
