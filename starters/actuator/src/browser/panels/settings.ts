import type { Setting, Settings, SettingValue } from '../../contract/page-data.js'
import { type Content, code, el, note } from '../dom.js'
import { type Column, table } from '../table.js'
import type { Panel, Source } from '../view.js'

const COLUMNS: readonly Column<Setting>[] = [
  {
    title: 'Key',
    cell: ({ key, doc }) => [code(key), doc && note(doc.split('`').map((part, at) => (at % 2 ? code(part) : part)))],
  },
  { title: 'Value', cell: valuesOf },
]

export const settings: Panel = {
  id: 'env',
  title: 'Settings',
  hasSearch: true,
  connect: (client): Source<Settings> => ({
    load: () => client.read(),
    draw({ profiles, showsValues, settings: all }, { fits }) {
      const found = all.filter((setting) => fits(setting)).sort((a, b) => a.key.localeCompare(b.key, 'en'))
      return [
        note(
          `Profiles: ${profiles.join(', ')}. `,
          !showsValues && ['To see values, set ', code('management.endpoint.env.show-values'), '.'],
        ),
        el('h3', {}, 'Set'),
        table(
          COLUMNS,
          found.filter(({ values }) => values.length > 0),
        ),
        el('h3', {}, 'Left at their defaults'),
        table(
          COLUMNS,
          found.filter(({ values }) => values.length === 0),
        ),
      ]
    },
  }),
}

function valuesOf({ key, values, overrode, default: fallback }: Setting): Content {
  if (values.length === 0) return fallback === undefined ? note('not set') : code(fallback || '""')
  const shown = ({ name, value, origin }: SettingValue): Content => [
    name !== key && !origin.includes(name) && `${name}: `,
    code(value || '""'),
  ]
  return [
    values.map((each) => [el('p', {}, shown(each)), note(`from ${each.origin}`)]),
    overrode.map((each) => note('overrides ', shown(each), ` from ${each.origin}`)),
  ]
}
