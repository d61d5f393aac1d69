import { StartupError } from 'vernal'
import type { DashboardPanel, PanelTable } from '../contract/panel.js'

/** The endpoints that the dashboard's own panels read. */
export const BUILT_IN_PANELS: readonly string[] = [
  'beans',
  'conditions',
  'env',
  'health',
  'httpexchanges',
  'info',
  'loggers',
  'mappings',
  'metrics',
]

const PATH = /^(\/([\w~-][\w.~-]*|\{[\w$.]+\}))*$/

interface DeclaredPanel {
  readonly id: string
  readonly className: string
  readonly panel: DashboardPanel
}

const declared: DeclaredPanel[] = []

/** Of every endpoint class that has been loaded. Conditions need to know them before any bean exists. */
export const declaredPanels: readonly DeclaredPanel[] = declared

export function declarePanel(id: string, className: string, panel: DashboardPanel): void {
  const fault = panel.title && panel.tables?.length ? firstFault(panel.tables) : 'it needs a title and a table'
  if (fault) {
    throw new StartupError({
      code: 'INVALID_DECLARATION',
      problem: `The panel of ${className} cannot be shown: ${fault}.`,
      fix: "Give each table its columns, and write paths with plain segments and fields, as in '/flags/{name}'.",
    })
  }
  declared.push({ id, className, panel })
}

function firstFault(tables: readonly PanelTable[]): string | undefined {
  for (const { path, columns, actions = [], details } of tables) {
    if (!columns?.length) return 'a table has no columns'
    const wrong = [path, ...actions.map((action) => action.path)].find((each) => !PATH.test(each ?? ''))
    const fault = wrong ? `${JSON.stringify(wrong)} is no path` : details && firstFault([details])
    if (fault) return fault
  }
  return undefined
}
