/** A page of the dashboard that shows an endpoint's JSON as tables. */
export interface DashboardPanel {
  readonly title: string
  readonly tables: readonly PanelTable[]
}

/** What one read operation answers, or a part of that. */
export interface PanelTable {
  readonly title?: string
  /** The operation's path below the endpoint's. In `details` it is below the outer table's, and has `{field}` from the row. */
  readonly path?: string
  /** The field that holds the rows, as a list or as an object, or `$value` for the whole answer. Without it, the answer is one record. */
  readonly rows?: string
  readonly columns: readonly PanelColumn[]
  /** Buttons in each row. They are left out while the endpoint is read-only. */
  readonly actions?: readonly PanelAction[]
  /** What a further button in each row opens. Its title is that button's too. */
  readonly details?: PanelTable
}

/** One field of each row. */
export interface PanelColumn {
  readonly title: string
  /** Such as `name` or `lastRun.time`. `$key` is a row's name in an object, and `$value` the row itself. */
  readonly field: string
  /** `text` by default. A `duration` is in milliseconds, and `html` is shown in a frame without scripts or outside loads. */
  readonly format?: 'text' | 'code' | 'number' | 'bytes' | 'duration' | 'time' | 'status' | 'html'
}

/** A button that calls a write or delete operation, without a body. */
export interface PanelAction {
  readonly title: string
  readonly method: 'POST' | 'DELETE'
  /** Below its table's path, with `{field}` from the row. */
  readonly path?: string
  /** A question to ask first, with `{field}` from the row. */
  readonly confirm?: string
}
