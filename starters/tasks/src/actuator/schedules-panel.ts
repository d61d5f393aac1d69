import type { DashboardPanel, PanelColumn, PanelTable } from '@vernal/starter-actuator'

function table(title: string, rows: string, ...timing: PanelColumn[]): PanelTable {
  const columns: PanelColumn[] = [
    { title: 'Task', field: 'runnable.target', format: 'code' },
    ...timing,
    { title: 'Next run', field: 'nextExecution.time', format: 'time' },
    { title: 'Last run', field: 'lastExecution.time', format: 'time' },
    { title: 'Outcome', field: 'lastExecution.status', format: 'status' },
    { title: 'Error', field: 'lastExecution.exception.message' },
  ]
  return { title, rows, columns }
}

export const SCHEDULES_PANEL: DashboardPanel = {
  title: 'Schedules',
  tables: [
    table(
      'Cron',
      'cron',
      { title: 'Expression', field: 'expression', format: 'code' },
      { title: 'Zone', field: 'zone' },
    ),
    table('Fixed rate', 'fixedRate', { title: 'Every', field: 'interval', format: 'duration' }),
    table('Fixed delay', 'fixedDelay', { title: 'Pause', field: 'interval', format: 'duration' }),
    table('Once', 'custom', { title: 'After', field: 'initialDelay', format: 'duration' }),
  ],
}
