import type { DashboardPanel, PanelTable } from '@vernal/starter-actuator'

const FAILED: PanelTable = {
  title: 'Failed jobs',
  path: '/{$key}/failed',
  rows: 'failed',
  columns: [
    { title: 'Id', field: 'id', format: 'code' },
    { title: 'Failed', field: 'failedAt', format: 'time' },
    { title: 'Attempts', field: 'attempts', format: 'number' },
    { title: 'Reason', field: 'reason' },
  ],
  actions: [
    { title: 'Retry', method: 'POST', path: '/{id}' },
    { title: 'Remove', method: 'DELETE', path: '/{id}', confirm: 'Remove the job {id} for good?' },
  ],
}

export const JOBS_PANEL: DashboardPanel = {
  title: 'Jobs',
  tables: [
    {
      rows: 'types',
      columns: [
        { title: 'Type', field: '$key', format: 'code' },
        { title: 'Waiting', field: 'waiting', format: 'number' },
        { title: 'Delayed', field: 'delayed', format: 'number' },
        { title: 'Active', field: 'active', format: 'number' },
        { title: 'Failed', field: 'failed', format: 'number' },
      ],
      details: FAILED,
    },
  ],
}
