import { segment } from '../client.js'
import { code, el, note } from '../dom.js'
import { badge } from '../format.js'
import { table } from '../table.js'
import type { Panel, Source } from '../view.js'

interface Levels {
  readonly configuredLevel: string | null
  readonly effectiveLevel: string
}

interface Loggers {
  readonly levels: readonly string[]
  readonly loggers: Readonly<Record<string, Levels>>
}

type Row = readonly [name: string, levels: Levels]

export const loggers: Panel = {
  id: 'loggers',
  title: 'Log levels',
  hasSearch: true,
  connect: (client): Source<Loggers> => ({
    load: () => client.read(),
    draw({ levels, loggers: all }, { fits, act }) {
      function chooser([name, { configuredLevel }]: Row): HTMLElement {
        const options = ['', ...levels].map((level) =>
          el('option', { value: level }, level || (name === 'ROOT' ? 'default' : 'inherit')),
        )
        const select = el('select', { 'aria-label': `Level of ${name}`, 'data-key': name }, options)
        select.value = configuredLevel ?? ''
        select.disabled = !client.isWritable
        select.addEventListener('change', () => {
          const level = select.value || null
          const done = level ? `${name} is at ${level} now.` : `${name} has no level of its own now.`
          void act(done, () => client.change('POST', `/${segment(name)}`, { configuredLevel: level }))
        })
        return select
      }
      return [
        note(client.isWritable ? 'A change lasts until the application stops.' : 'The endpoint is read-only.'),
        table<Row>(
          [
            { title: 'Logger', cell: ([name]) => code(name) },
            { title: 'In effect', cell: ([, { effectiveLevel }]) => badge(effectiveLevel) },
            { title: 'Level', cell: chooser },
          ],
          Object.entries(all).filter((row) => fits(row)),
        ),
      ]
    },
  }),
}
