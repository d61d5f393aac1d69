import { code, el, note } from '../dom.js'
import { badge, bytes, textOf } from '../format.js'
import { record } from '../table.js'
import type { Panel, Source } from '../view.js'

interface Health {
  readonly status: string
  readonly details?: Readonly<Record<string, unknown>>
  readonly components?: Readonly<Record<string, Health>>
}

export const health: Panel = {
  id: 'health',
  title: 'Health',
  hasSearch: false,
  connect: (client): Source<Health> => ({
    refreshMillis: 5000,
    load: () => client.read('', (body) => typeof Object(body).status === 'string'),
    draw: ({ status, components }) => [
      el('p', { class: 'lead' }, 'The application is ', badge(status)),
      components
        ? el('div', { class: 'cards small' }, Object.entries(components).map(componentCard))
        : note('To see its components, set ', code('management.endpoint.health.show-details'), '.'),
    ],
  }),
}

function componentCard([name, { status, details = {} }]: [string, Health]): HTMLElement {
  const shown = (value: unknown): string =>
    name === 'diskSpace' && typeof value === 'number' ? bytes(value) : textOf(value)
  return el(
    'section',
    { class: 'card' },
    el('div', { class: 'heading' }, el('h3', {}, name), badge(status)),
    record(Object.entries(details).map(([key, value]) => [key, shown(value)])),
  )
}
