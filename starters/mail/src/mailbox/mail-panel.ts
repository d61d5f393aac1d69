import type { DashboardPanel, PanelColumn } from '@vernal/starter-actuator'

const SUMMARY: readonly PanelColumn[] = [
  { title: 'Subject', field: 'subject' },
  { title: 'From', field: 'from' },
  { title: 'To', field: 'to' },
  { title: 'Date', field: 'date', format: 'time' },
]

const CONTENT: readonly PanelColumn[] = [
  { title: 'Cc', field: 'cc' },
  { title: 'Bcc', field: 'bcc' },
  { title: 'Attachments', field: 'attachments' },
  { title: 'HTML', field: 'html', format: 'html' },
  { title: 'Text', field: 'text' },
  { title: 'Headers', field: 'headers', format: 'code' },
]

export const MAIL_PANEL: DashboardPanel = {
  title: 'Mail',
  tables: [
    {
      rows: 'messages',
      columns: SUMMARY,
      details: { title: 'Message', path: '/{id}/preview', columns: [...SUMMARY, ...CONTENT] },
    },
  ],
}
