import type { PageData } from '../contract/page-data.js'
import { absentPanels } from './absent-panels.js'
import { EndpointClient } from './client.js'
import { textOf } from './format.js'
import { beans } from './panels/beans.js'
import { charts } from './panels/charts.js'
import { declaredPanel } from './panels/declared.js'
import { health } from './panels/health.js'
import { loggers } from './panels/loggers.js'
import { requests } from './panels/requests.js'
import { routes } from './panels/routes.js'
import { settings } from './panels/settings.js'
import { starters } from './panels/starters.js'
import { Shell, type Tab } from './shell.js'

const page: PageData = JSON.parse(document.body.dataset.page ?? '')
const clients = new Map(page.endpoints.map((endpoint) => [endpoint.id, new EndpointClient(endpoint)]))

const declared = page.endpoints
  .flatMap(({ id, panel }) => (panel ? declaredPanel(id, panel) : []))
  .sort((a, b) => a.title.localeCompare(b.title, 'en'))
const builtIn = [health, charts, requests, routes, starters, beans, settings, loggers].filter(
  ({ id }) => !declared.some((panel) => panel.id === id),
)

const tabs = [...builtIn, ...declared].flatMap((panel): Tab[] => {
  const client = clients.get(panel.id)
  return client ? [{ ...panel, source: panel.connect(client) }] : []
})
const absent = [...builtIn.filter(({ id }) => !clients.has(id)), ...page.absent]
if (absent.length > 0)
  tabs.push({ id: '-absent', title: 'Not exposed', hasSearch: false, source: absentPanels(absent) })

const shell = new Shell(tabs)
shell.open()
clients
  .get('info')
  ?.read<{ build?: { name?: unknown; version?: unknown } }>()
  .then(({ build }) => build?.name && shell.name(textOf(build.name), textOf(build.version)))
  // The page does without a name.
  .catch(() => undefined)
